#pragma once

#include <initializer_list>

#include "mediatap/byte_view.hpp"

namespace mediatap {

/// RFC 1071, over the parts in order. Only the last may have an odd length.
inline std::uint16_t internet_checksum(std::initializer_list<Bytes> parts) {
  std::uint64_t sum = 0;
  for (const Bytes part : parts) {
    for (std::size_t at = 0; at < part.size(); at += 2) {
      sum += ByteView(part).u16(at);
    }
  }
  while (sum > 0xffff) {
    sum = (sum & 0xffff) + (sum >> 16);
  }
  return static_cast<std::uint16_t>(~sum);
}

}  // namespace mediatap
