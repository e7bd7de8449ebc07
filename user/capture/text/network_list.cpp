#include "capture/text/network_list.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <stdexcept>

#include "capture/text/text_file.hpp"
#include "zoom_networks.embedded.hpp"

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

/// IPv4 sorts before IPv6, so that no IPv6 prefix stands between the mapped addresses.
auto order(const Address& address) { return std::pair(!address.is_ipv4(), address); }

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

NetworkList::NetworkList(std::vector<Prefix> prefixes) {
  std::ranges::sort(prefixes, {},
                    [](const Prefix& p) { return std::pair(order(p.address()), p.length()); });
  for (const Prefix& prefix : prefixes) {
    if (prefixes_.empty() || !covers(prefixes_.back(), prefix.address())) {
      prefixes_.push_back(prefix);
    }
  }
}

NetworkList NetworkList::parse(std::string_view text, std::string_view source) {
  constexpr std::string_view kSeparators = " \t,;\"'";
  std::vector<Prefix> prefixes;
  for (const TextLine& line : split_lines(text)) {
    const std::string_view words = std::string_view(line.text).substr(0, line.text.find('#'));
    for (auto start = words.find_first_not_of(kSeparators); start != std::string_view::npos;) {
      const std::size_t end = words.find_first_of(kSeparators, start);
      try {
        prefixes.push_back(Prefix::parse(words.substr(start, end - start)));
      } catch (const std::invalid_argument& error) {
        throw std::runtime_error(fmt::format("{}:{}: {}", source, line.number, error.what()));
      }
      start = words.find_first_not_of(kSeparators, end);
    }
  }
  return NetworkList(std::move(prefixes));
}

NetworkList NetworkList::read(const std::string& path) {
  return parse(read_small_file(path, "the address list"), path);
}

NetworkList NetworkList::built_in_zoom() {
  return parse(embedded::kZoomNetworks, "the built-in address list");
}

bool NetworkList::contains(const Address& address) const {
  const auto after = std::ranges::upper_bound(prefixes_, order(address), {},
                                              [](const Prefix& p) { return order(p.address()); });
  return after != prefixes_.begin() && covers(*std::prev(after), address);
}

bool NetworkList::covers(const Prefix& prefix, const Address& address) {
  return prefix.address().is_ipv4() == address.is_ipv4() &&
         masked(address, prefix.length()) == prefix.address();
}

}  // namespace mediatap
