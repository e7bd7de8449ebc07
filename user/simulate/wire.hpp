/// Writing packets. The simulator appends fields in order and uses none of the parser's constants,
/// so that one mistake cannot hide in both.
#pragma once

#include <vector>

#include "events/address.hpp"
#include "mediatap/byte_view.hpp"

namespace mediatap::sim {

/// Bytes, with integers appended in big-endian order.
class Wire {
 public:
  Wire& u8(std::uint64_t value) {
    bytes_.push_back(static_cast<std::uint8_t>(value));
    return *this;
  }
  Wire& u16(std::uint64_t value) { return u8(value >> 8).u8(value); }
  Wire& u32(std::uint64_t value) { return u16(value >> 16).u16(value); }
  Wire& u64(std::uint64_t value) { return u32(value >> 32).u32(value); }
  Wire& fill(std::size_t count, std::uint8_t value = 0) {
    bytes_.insert(bytes_.end(), count, value);
    return *this;
  }
  Wire& fill_to(std::size_t size) { return fill(size - std::min(size, bytes_.size())); }
  Wire& append(Bytes bytes) {
    bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
    return *this;
  }
  Wire& append(const Wire& other) { return append(other.bytes()); }
  Wire& text(std::string_view text) {
    bytes_.insert(bytes_.end(), text.begin(), text.end());
    return *this;
  }

  Bytes bytes() const { return bytes_; }
  std::size_t size() const { return bytes_.size(); }

 private:
  std::vector<std::uint8_t> bytes_;
};

struct TcpFields {
  static constexpr std::uint8_t kFin = 0x01;
  static constexpr std::uint8_t kSyn = 0x02;
  static constexpr std::uint8_t kAck = 0x10;

  std::uint32_t sequence = 0;
  std::uint32_t acknowledged = 0;
  std::uint8_t flags = kAck;
};

/// Ethernet frames with valid checksums.
Wire udp_frame(const Endpoint& from, const Endpoint& to, const Wire& payload);
Wire tcp_frame(const Endpoint& from, const Endpoint& to, const TcpFields& tcp, std::size_t size);

}  // namespace mediatap::sim
