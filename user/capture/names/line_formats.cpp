#include "capture/names/line_formats.hpp"

#include <span>

#include "mediatap/lines.hpp"

namespace mediatap {
namespace {

std::vector<Text> words_of(Text line) {
  std::vector<Text> words;
  while (!(line = trimmed(line)).empty()) {
    words.push_back(line.substr(0, line.find_first_of(" \t")));
    line.remove_prefix(words.back().size());
  }
  return words;
}

/// Without a clock, dnsmasq writes the lease's length, and before the clock is set both servers
/// write a time in 1970. Neither says when the lease ends, but both servers remove it when it does.
Timestamp real_end(Duration written) {
  return Timestamp(written) < Lease::kEarliestRealTime ? Timestamp::max() : Timestamp(written);
}

}  // namespace

bool read_hosts_line(Text line, Leases& leases) {
  const std::vector<Text> words = words_of(take_until(line, '#'));
  const auto address =
      words.empty() ? std::nullopt : Address::parse(words[0].substr(0, words[0].find('%')));
  if (address && words.size() > 1) {
    // A list of neighbours or of reservations has a MAC address here.
    if (words[1].find(':') != Text::npos && parse_mac(words[1])) {
      return false;
    }
    leases.push_back({.address = *address, .name = std::string(words[1]), .is_fixed = true});
  }
  return address.has_value();
}

bool read_dnsmasq_line(Text line, bool is_ended, Leases& leases) {
  const std::vector<Text> words = words_of(line);
  if (words.size() < (is_ended ? 4 : 5)) {
    return !words.empty() &&
           (words[0] == "duid" || words[0] == "vendorclass" || words[0] == "agent-info");
  }
  const Maybe<Duration> end = parse_seconds(words[0]);
  const auto address = Address::parse(words[2]);
  if (!end || !address) {
    return false;
  }
  leases.push_back({.address = *address,
                    .name = std::string(words[3] == "*" ? "" : words[3]),
                    .end = real_end(*end),
                    .mac = address->is_ipv4() ? parse_mac(words[1]) : mac_in_duid(words.back())});
  return true;
}

bool read_odhcpd_line(Text line, Leases& leases) {
  enum Word { kMark, kLink, kClient, kIaid, kName, kEnd, kId, kLength, kAddresses };
  const std::vector<Text> words = words_of(line);
  if (words.size() <= kAddresses || words[kMark] != "#") {
    return false;
  }
  const Maybe<Duration> end = words[kEnd] == "-1" ? Duration::max() : parse_seconds(words[kEnd]);
  if (!end) {
    return false;
  }
  constexpr Text kNotFitForDns = "broken\\x20";
  Text name = words[kName];
  name.remove_prefix(name.starts_with(kNotFitForDns) ? kNotFitForDns.size() : 0);
  bool has_address = false;
  for (Text prefix : std::span(words).subspan(kAddresses)) {
    const auto address = Address::parse(take_until(prefix, '/'));
    has_address = has_address || (address && prefix == words[kLength]);
    // A shorter prefix is delegated to a router, whose name is not that of the clients behind it.
    if (address && prefix == words[kLength] && prefix == (address->is_ipv4() ? "32" : "128")) {
      leases.push_back(
          {.address = *address,
           .name = std::string(name == "-" ? "" : name),
           .end = *end == 0s ? Timestamp::min() : real_end(*end),
           .mac = address->is_ipv4() ? parse_mac(words[kClient]) : mac_in_duid(words[kClient]),
           .is_over = *end == 0s});
    }
  }
  return has_address;
}

}  // namespace mediatap
