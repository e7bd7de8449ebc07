#include "events/address.hpp"

#include <arpa/inet.h>

#include <algorithm>
#include <bit>
#include <cstring>

namespace mediatap {
namespace {

constexpr std::array<std::uint8_t, 12> kIpv4Prefix{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff};

/// A byte's digits, and a dot.
struct Dotted {
  std::array<char, 4> text;
  std::uint8_t size;
};

constexpr auto kDotted = [] {
  std::array<Dotted, 256> all{};
  for (unsigned byte = 0; byte < all.size(); ++byte) {
    auto& [text, size] = all.at(byte);
    for (const unsigned unit : {100, 10, 1}) {
      if (byte >= unit || unit == 1) {
        text.at(size++) = static_cast<char>('0' + byte / unit % 10);
      }
    }
    text.at(size++) = '.';
  }
  return all;
}();

}  // namespace

Address::Address(const mt_address& raw) : bytes_(std::bit_cast<decltype(bytes_)>(raw)) {}

Address Address::from_bytes(std::span<const std::uint8_t> bytes) {
  Address address;
  std::ranges::copy(kIpv4Prefix, address.bytes_.begin());
  std::ranges::copy_backward(bytes, address.bytes_.end());
  return address;
}

std::optional<Address> Address::parse(std::string_view text) {
  const std::string terminated(text);
  std::array<std::uint8_t, 16> bytes{};
  if (text.find('\0') != std::string_view::npos) {
    return std::nullopt;
  }
  if (inet_pton(AF_INET, terminated.c_str(), bytes.data()) == 1) {
    return from_bytes(std::span(bytes).first(4));
  }
  if (inet_pton(AF_INET6, terminated.c_str(), bytes.data()) == 1) {
    return from_bytes(bytes);
  }
  return std::nullopt;
}

bool Address::is_private() const {
  return mt_is_private(is_ipv4() ? 1 : 0, static_cast<__u16>(bytes()[0] << 8U | bytes()[1])) != 0;
}

bool Address::is_ipv4() const {
  return std::memcmp(bytes_.data(), kIpv4Prefix.data(), kIpv4Prefix.size()) == 0;
}

std::span<const std::uint8_t> Address::bytes() const {
  return std::span(bytes_).subspan(is_ipv4() ? kIpv4Prefix.size() : 0);
}

mt_address Address::raw() const { return std::bit_cast<mt_address>(bytes_); }

char* Address::format_to(char* out) const {
  if (!is_ipv4()) {
    inet_ntop(AF_INET6, bytes_.data(), out, kMaxTextSize);
    return out + std::strlen(out);
  }
  // inet_ntop() goes through sprintf(), and nearly every event holds two addresses.
  for (const std::uint8_t byte : std::span(bytes_).last<4>()) {
    std::memcpy(out, kDotted[byte].text.data(), kDotted[byte].text.size());
    out += kDotted[byte].size;
  }
  return out - 1;
}

std::string Address::to_string() const {
  std::array<char, kMaxTextSize> text{};
  return {text.data(), format_to(text.data())};
}

std::string Endpoint::to_string() const {
  const std::string host = ip.to_string();
  return (ip.is_ipv4() ? host : "[" + host + "]") + ":" + std::to_string(port);
}

}  // namespace mediatap
