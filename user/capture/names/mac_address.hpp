#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace mediatap {

using MacAddress = std::array<std::uint8_t, 6>;

/// From "02:00:5e:00:00:01", "2:0:5e:0:0:1" or "02005e000001".
std::optional<MacAddress> parse_mac(std::string_view text);

/// The address in a DHCPv6 client's identifier, written in one of the same ways, if it was made
/// from one (RFC 8415, sections 11.2 and 11.4).
std::optional<MacAddress> mac_in_duid(std::string_view text);

}  // namespace mediatap
