#include "capture/names/kea_format.hpp"

#include "mediatap/lines.hpp"

namespace mediatap {
namespace {

constexpr Duration kInfinite = 0xffff'ffff * 1s;  // RFC 2131, section 3.3
constexpr Text kDelegatedPrefix = "2";
// The other states are declined and released.
constexpr Text kAssigned = "0";
constexpr Text kReclaimed = "2";
constexpr Text kRegistered = "4";

std::vector<Text> cells_of(Text line) {
  std::vector<Text> cells(static_cast<std::size_t>(std::ranges::count(line, ',')) + 1);
  std::ranges::generate(cells, [&] { return trimmed(take_until(line, ',')); });
  return cells;
}

std::string host_name(Text cell) {
  constexpr Text kEscapedComma = "&#x2c";
  std::string name(cell.substr(0, cell.find_last_not_of('.') + 1));
  for (std::size_t at = 0; (at = name.find(kEscapedComma, at)) != std::string::npos;) {
    name.replace(at, kEscapedComma.size(), ",");
  }
  return name;
}

}  // namespace

bool KeaFormat::read(Text line, Leases& leases) {
  const std::vector<Text> cells = cells_of(line);
  if (std::ranges::count(cells, "address") > 0 && is_heading(line)) {
    columns_.assign(cells.begin(), cells.end());
    return true;
  }
  // A newer Kea adds longer rows under the old heading.
  if (cells.size() < columns_.size()) {
    return false;
  }
  const auto cell = [&](Text name) {
    const auto column = std::ranges::find(columns_, name);
    return column == columns_.end() ? Text()
                                    : cells[static_cast<std::size_t>(column - columns_.begin())];
  };
  const auto address = Address::parse(cell("address"));
  const Maybe<Duration> end = parse_seconds(cell("expire"));
  const Maybe<Duration> length = parse_seconds(cell("valid_lifetime"));
  const Text state = cell("state");
  if (!address || !end || !length || state.find_first_not_of("0123456789") != Text::npos) {
    return false;
  }
  if (cell("lease_type") != kDelegatedPrefix) {
    const bool is_in_use = state.empty() || state == kAssigned || state == kRegistered;
    const Maybe<MacAddress> mac = parse_mac(cell("hwaddr"));
    leases.push_back({.address = *address,
                      .name = is_in_use ? host_name(cell("hostname")) : "",
                      .start = Timestamp(*end - *length),
                      .end = *length == kInfinite ? Timestamp::max() : Timestamp(*end),
                      .mac = mac ? mac : mac_in_duid(cell("duid")),
                      .is_over = state == kReclaimed || *length == 0s,
                      .is_permanent = *length == kInfinite});
  }
  return true;
}

}  // namespace mediatap
