/// Asks the kernel for lists.
#pragma once

#include <cstdint>
#include <cstring>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "mediatap/byte_view.hpp"

namespace mediatap {

/// A run of netlink attributes. One that is absent reads as empty, or as zero.
class Attributes {
 public:
  explicit Attributes(ByteView bytes) : bytes_(bytes) {}

  std::vector<ByteView> all(std::uint16_t type) const;
  Attributes nested(std::uint16_t type) const { return Attributes(first(type)); }
  std::string text(std::uint16_t type) const { return text_of(first(type)); }
  /// In the host's byte order.
  std::uint32_t u32(std::uint16_t type) const;
  ByteView first(std::uint16_t type) const;

  static std::string text_of(ByteView value);

 private:
  ByteView bytes_;
};

/// Calls `take` on each message's payload. Throws std::system_error if the kernel refuses.
void netlink_payloads(int bus, std::uint16_t type, std::span<const std::byte> header,
                      const std::function<void(ByteView)>& take);

/// Calls `take(header, attributes)` for each answer. Question and answers start with a `Header`.
template <class Header>
void netlink_dump(int bus, std::uint16_t type, const Header& question, auto&& take) {
  netlink_payloads(bus, type, std::as_bytes(std::span(&question, 1)), [&](ByteView payload) {
    if (Header header{}; payload.has(0, sizeof(header))) {
      std::memcpy(&header, payload.bytes().data(), sizeof(header));
      take(header, Attributes(payload.from(sizeof(header))));
    }
  });
}

}  // namespace mediatap
