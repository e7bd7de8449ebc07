#include "capture/text/network_list.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "capture/text/text_file.hpp"
#include "zoom_networks.embedded.hpp"

namespace mediatap {
namespace {

/// IPv4 sorts before IPv6, so that no IPv6 prefix stands between the mapped addresses.
auto order(const Address& address) { return std::pair(!address.is_ipv4(), address); }

}  // namespace

NetworkList::NetworkList(std::vector<Prefix> prefixes) {
  std::ranges::sort(prefixes, {},
                    [](const Prefix& p) { return std::pair(order(p.address()), p.length()); });
  for (const Prefix& prefix : prefixes) {
    if (prefixes_.empty() || !prefixes_.back().contains(prefix.address())) {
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
  return after != prefixes_.begin() && std::prev(after)->contains(address);
}

}  // namespace mediatap
