#include "capture/text/name_list.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <span>
#include <stdexcept>

#include "capture/text/text_file.hpp"
#include "events/time_text.hpp"
#include "mediatap/lines.hpp"

namespace mediatap {
namespace {

using Lines = std::vector<TextLine>;
using Lease = NameList::Lease;

constexpr std::size_t kLongestName = 255;

std::vector<Text> split(Text text, Text separators, bool keeps_empty = false) {
  std::vector<Text> words;
  for (std::size_t at = 0; at <= text.size();) {
    const std::size_t end = std::min(text.find_first_of(separators, at), text.size());
    if (end > at || keeps_empty) {
      words.push_back(text.substr(at, end - at));
    }
    at = end + 1;
  }
  return words;
}

Maybe<Duration> seconds_of(Text text) {
  std::uint32_t seconds = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), seconds);
  return error == std::errc() && end == text.end() ? Maybe<Duration>(seconds * 1s) : std::nullopt;
}

/// One line of a hosts file or of dnsmasq's leases. False if it is neither.
bool read_line(Text line, NameList::Leases& leases) {
  const std::vector<Text> words = split(line, " \t");
  if (const auto address = Address::parse(words[0].substr(0, words[0].find('%')))) {
    if (words.size() > 1 && !words[1].starts_with('#') && !leases.contains(*address)) {
      leases.emplace(*address, Lease{std::string(words[1].substr(0, words[1].find('#')))});
    }
    return true;
  }
  const Maybe<Duration> end = seconds_of(words[0]);
  const auto address = words.size() >= 4 ? Address::parse(words[2]) : std::nullopt;
  if (end && address) {
    leases.emplace(*address, Lease{.name = std::string(words[3] == "*" ? "" : words[3]),
                                   .end = *end == 0s ? Timestamp::max() : Timestamp(*end)});
  }
  return (end && address) || words[0] == "duid" || words[0] == "vendorclass" ||
         words[0] == "agent-info";
}

/// Words, quoted strings and the three marks of dhcpd.leases(5).
std::vector<std::string> isc_tokens(const Lines& lines) {
  std::vector<std::string> tokens;
  for (const TextLine& line : lines) {
    for (Text rest = line.text; !(rest = trimmed(rest)).empty() && rest.front() != '#';) {
      std::string& token = tokens.emplace_back();
      std::size_t size = std::clamp<std::size_t>(rest.find_first_of(" \t{};"), 1, rest.size());
      if (rest.front() != '"') {
        token = rest.substr(0, size);
      } else {
        token = '"';  // so that none is taken for a mark
        for (size = 1; size < rest.size() && rest[size] != '"'; ++size) {
          unsigned byte = 0;
          const Text octal = rest[size] == '\\' ? rest.substr(++size, 3) : "";
          const bool is_octal =
              octal.size() == 3 &&
              std::from_chars(octal.begin(), octal.end(), byte, 8).ptr == octal.end();
          token += is_octal ? std::string(1, static_cast<char>(byte))
                            : std::string(rest.substr(size, 1));
          size += is_octal ? 2 : 0;
        }
        ++size;
      }
      rest.remove_prefix(std::min(size, rest.size()));
    }
  }
  return tokens;
}

/// "starts 1 2026/12/21 10:00:00", "ends epoch 1797847200" or "ends never".
Maybe<Timestamp> isc_time(const std::vector<std::string>& words) {
  if (words.size() == 3 && words[1] == "epoch") {
    return Timestamp(seconds_of(words[2]).value_or(0s));
  }
  return words.size() >= 4 ? parse_time(words[2] + " " + words[3]) : std::nullopt;
}

void read_isc(const Lines& lines, NameList::Leases& leases) {
  std::vector<std::string> words;
  Maybe<Address> address;
  Lease lease;
  bool is_active = true;
  int depth = 0;
  for (std::string& token : isc_tokens(lines)) {
    if (token == "{" && depth++ == 0) {
      address = words.size() == 2 && words[0] == "lease" ? Address::parse(words[1]) : std::nullopt;
      lease = {};
      is_active = true;
    } else if (token == "}" && depth > 0 && --depth == 0 && address) {
      // One that was given back keeps the time at which that happened.
      lease.end =
          is_active || lease.end < std::chrono::system_clock::now() ? lease.end : Timestamp::min();
      lease.is_over = !is_active;
      leases.emplace(*address, lease);
    } else if (token == ";" && depth == 1 && words.size() > 1) {
      lease.start = words[0] == "starts" ? isc_time(words).value_or(lease.start) : lease.start;
      lease.end = words[0] == "ends" ? isc_time(words).value_or(lease.end) : lease.end;
      is_active = words[0] == "binding" ? words.back() == "active" : is_active;
      lease.name = words[0] == "client-hostname"
                       ? words[1].substr(words[1].starts_with('"') ? 1 : 0)
                       : lease.name;
    }
    if (token == "{" || token == "}" || token == ";") {
      words.clear();
    } else {
      words.push_back(std::move(token));
    }
  }
}

void read_kea(const Lines& lines, NameList::Leases& leases) {
  const std::vector<Text> heading = split(lines.front().text, ",");
  for (const TextLine& line : std::span(lines).subspan(1)) {
    const std::vector<Text> cells = split(line.text, ",", true);
    const auto cell = [&](Text name) {
      const auto index =
          static_cast<std::size_t>(std::ranges::find(heading, name) - heading.begin());
      return index < std::min(cells.size(), heading.size()) ? cells[index] : Text();
    };
    const auto address = Address::parse(cell("address"));
    const Maybe<Duration> end = seconds_of(cell("expire"));
    const Maybe<Duration> length = seconds_of(cell("valid_lifetime"));
    if (address && end && length && cells.size() >= heading.size()) {  // else it is being written
      std::string name(cell("state") == "0" || cell("state").empty() ? cell("hostname") : "");
      for (std::size_t at = 0; (at = name.find("&#x2c", at)) != std::string::npos;) {
        name.replace(at, 5, ",");
      }
      name.erase(name.find_last_not_of('.') + 1);
      leases.emplace(*address,
                     Lease{name, Timestamp(*end - *length), Timestamp(*end), cell("state") == "2"});
    }
  }
}

bool is_isc(const TextLine& line) {
  constexpr auto kStarts = std::to_array<Text>(
      {"lease ", "authoring-byte-order ", "server-duid ", "failover ", "host "});
  return std::ranges::any_of(kStarts, [&](Text start) { return line.text.starts_with(start); });
}

}  // namespace

NameList::NameList(std::string_view text, const std::string& source) {
  const Lines lines = split_lines(text);
  if (lines.empty()) {
    return;
  }
  if (lines.front().text.starts_with("address,")) {
    read_kea(lines, leases_);
  } else if (is_isc(lines.front())) {
    read_isc(lines, leases_);
  } else {
    // One bad line must not take away everybody's name.
    const auto good = std::ranges::count_if(
        lines, [this](const TextLine& line) { return read_line(line.text, leases_); });
    if (good == 0) {
      throw std::runtime_error(fmt::format(
          "{}:{}: \"{:.60}\" names no address; give a hosts file, or leases of dnsmasq, ISC or Kea",
          source, lines.front().number, lines.front().text));
    }
  }
}

std::string NameList::name_of(const Address& address, Timestamp time) const {
  const auto [first, last] = leases_.equal_range(address);
  Text name;
  for (auto entry = first; entry != last; ++entry) {
    const Lease& lease = entry->second;
    // The record that ends a lease may lack its name.
    if (lease.start <= time && (time > lease.end || !lease.is_over || !lease.name.empty())) {
      name = time > lease.end ? Text() : lease.name;
    }
  }
  return std::string(name.substr(0, kLongestName));
}

}  // namespace mediatap
