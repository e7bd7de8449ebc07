#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

namespace mediatap {

using Bytes = std::span<const std::uint8_t>;

/// Reads big-endian fields from untrusted bytes. Past the end, everything reads as zero.
class ByteView {
 public:
  ByteView() = default;
  explicit ByteView(Bytes bytes) : bytes_(bytes) {}

  std::size_t size() const { return bytes_.size(); }
  Bytes bytes() const { return bytes_; }
  bool has(std::size_t at, std::size_t count) const { return at + count <= size(); }
  ByteView from(std::size_t at) const { return ByteView(bytes_.subspan(std::min(at, size()))); }
  ByteView first(std::size_t count) const {
    return ByteView(bytes_.first(std::min(count, size())));
  }

  std::uint8_t u8(std::size_t at) const { return at < size() ? bytes_[at] : 0; }
  std::uint16_t u16(std::size_t at) const {
    return static_cast<std::uint16_t>(u8(at) << 8 | u8(at + 1));
  }
  std::uint32_t u32(std::size_t at) const { return std::uint32_t{u16(at)} << 16 | u16(at + 2); }
  std::uint64_t u64(std::size_t at) const { return std::uint64_t{u32(at)} << 32 | u32(at + 4); }
  /// Up to 16 bits, counted from the most significant bit of the first byte.
  std::uint32_t bits(std::size_t at, std::size_t count) const {
    return u32(at / 8) << (at % 8) >> (32 - count);
  }

 private:
  Bytes bytes_;
};

}  // namespace mediatap
