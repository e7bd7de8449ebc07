#include "capture/names/mac_address.hpp"

#include <charconv>
#include <vector>

#include "mediatap/byte_view.hpp"

namespace mediatap {
namespace {

/// Empty if the text is anything but bytes in hexadecimal.
std::vector<std::uint8_t> hex_bytes(std::string_view text) {
  std::vector<std::uint8_t> bytes;
  while (!text.empty()) {
    const std::string_view digits = text.substr(0, 2);
    const auto [end, error] =
        std::from_chars(digits.begin(), digits.end(), bytes.emplace_back(), 16);
    if (error != std::errc()) {
      return {};
    }
    text = {end, text.end()};
    text.remove_prefix(text.starts_with(':') ? 1 : 0);
  }
  return bytes;
}

std::optional<MacAddress> mac_of(ByteView bytes) {
  MacAddress mac{};
  if (bytes.size() != mac.size()) {
    return std::nullopt;
  }
  std::ranges::copy(bytes.bytes(), mac.begin());
  return mac;
}

}  // namespace

std::optional<MacAddress> parse_mac(std::string_view text) {
  return mac_of(ByteView(hex_bytes(text)));
}

std::optional<MacAddress> mac_in_duid(std::string_view text) {
  // The identifier's type, then the hardware's.
  constexpr std::uint32_t kEthernetAndTime = 0x0001'0001;
  constexpr std::uint32_t kEthernet = 0x0003'0001;
  const std::vector<std::uint8_t> bytes = hex_bytes(text);
  const ByteView duid(bytes);
  switch (duid.u32(0)) {
    case kEthernetAndTime:
      return mac_of(duid.from(8));
    case kEthernet:
      return mac_of(duid.from(4));
    default:
      return std::nullopt;
  }
}

}  // namespace mediatap
