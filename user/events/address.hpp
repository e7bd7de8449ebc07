#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "mediatap/flow.h"

namespace mediatap {

/// An IPv4 or IPv6 address.
class Address {
 public:
  static constexpr std::size_t kMaxTextSize = 46;

  Address() = default;
  explicit Address(const mt_address& raw);
  /// From 4 or 16 bytes in network order.
  static Address from_bytes(std::span<const std::uint8_t> bytes);
  static std::optional<Address> parse(std::string_view text);

  bool is_ipv4() const;
  /// Not routed on the Internet: RFC 1918, 6598, 3927, 4193 and 4291.
  bool is_private() const;
  /// 4 or 16 bytes in network order.
  std::span<const std::uint8_t> bytes() const;
  mt_address raw() const;

  /// Writes at most kMaxTextSize characters and returns their end.
  char* format_to(char* out) const;
  std::string to_string() const;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads the implied "< 0".
  auto operator<=>(const Address&) const = default;

 private:
  std::array<std::uint8_t, 16> bytes_{};
};

struct Endpoint {
  Address ip;
  std::uint16_t port = 0;

  Endpoint() = default;
  Endpoint(const Address& address, std::uint16_t number) : ip(address), port(number) {}
  Endpoint(const mt_flow_key& key, int end) : ip(key.address[end]), port(key.port[end]) {}

  /// `10.0.0.1:443` or `[2001:db8::1]:443`.
  std::string to_string() const;
  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads the implied "< 0".
  auto operator<=>(const Endpoint&) const = default;
};

}  // namespace mediatap
