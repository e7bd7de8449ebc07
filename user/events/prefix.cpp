#include "events/prefix.hpp"

#include <fmt/core.h>

#include <charconv>
#include <stdexcept>

namespace mediatap {
namespace {

unsigned bit_count(const Address& address) { return address.is_ipv4() ? 32 : 128; }

Address masked(const Address& address, unsigned length) {
  mt_address raw = address.raw();
  const unsigned kept = 128 - bit_count(address) + length;
  for (unsigned byte = kept / 8; byte < sizeof(raw.bytes); ++byte) {
    raw.bytes[byte] &= static_cast<std::uint8_t>(byte == kept / 8 ? 0xff00 >> kept % 8 : 0);
  }
  return Address(raw);
}

}  // namespace

Prefix::Prefix(const Address& address, unsigned length)
    : address_(masked(address, length)), length_(length) {}

Prefix Prefix::parse(std::string_view text) {
  const std::size_t slash = text.find('/');
  const auto address = Address::parse(text.substr(0, slash));
  if (!address) {
    throw std::invalid_argument(
        fmt::format("\"{:.60}\" is not an address or a network such as 192.0.2.0/24", text));
  }
  unsigned length = bit_count(*address);
  if (slash != std::string_view::npos) {
    const char* end = text.data() + text.size();
    const auto result = std::from_chars(text.data() + slash + 1, end, length);
    if (result.ec != std::errc() || result.ptr != end || length > bit_count(*address)) {
      throw std::invalid_argument(
          fmt::format("\"{:.60}\" needs a prefix length from 0 to {}", text, bit_count(*address)));
    }
  }
  return {*address, length};
}

std::string Prefix::to_string() const {
  return fmt::format("{}/{}", address_.to_string(), length_);
}

Address Prefix::last() const {
  mt_address raw = address_.raw();
  for (unsigned bit = 128 - bit_count(address_) + length_; bit < 128; ++bit) {
    raw.bytes[bit / 8] |= static_cast<std::uint8_t>(0x80 >> bit % 8);
  }
  return Address(raw);
}

bool Prefix::contains(const Address& address) const {
  return address_.is_ipv4() == address.is_ipv4() && masked(address, length_) == address_;
}

}  // namespace mediatap
