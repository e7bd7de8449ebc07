#include "history/call_query.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <functional>
#include <stdexcept>

#include "events/place.hpp"
#include "history/typed_time.hpp"

namespace mediatap {
namespace {

constexpr std::size_t kLongestFilter = 255;
constexpr std::size_t kLongestList = 32;

std::string in_lower_case(Text text) {
  std::string lower(text);
  for (char& letter : lower) {
    letter += letter >= 'A' && letter <= 'Z' ? 'a' - 'A' : 0;
  }
  return lower;
}

std::string tidied(Text text) {
  if (text.size() > kLongestFilter || text.find('\0') != Text::npos) {
    throw std::invalid_argument(
        fmt::format("a filter is text of at most {} bytes", kLongestFilter));
  }
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  return in_lower_case(text.substr(0, text.find_last_not_of(' ') + 1));
}

std::vector<std::string> tidied(const std::vector<std::string>& words) {
  if (words.size() > kLongestList) {
    throw std::invalid_argument(fmt::format("a list has at most {} words", kLongestList));
  }
  std::vector<std::string> list;
  std::ranges::transform(words, std::back_inserter(list), [](Text word) { return tidied(word); });
  std::erase(list, "");
  return list;
}

/// A mistyped address must not pass for a name that nobody has.
bool is_meant_as_address(Text text) {
  return (text.find('.') != Text::npos && text.find_first_not_of("0123456789./") == Text::npos) ||
         (text.find(':') != Text::npos &&
          text.find_first_not_of("0123456789abcdef.:/") == Text::npos);
}

bool is_among(const std::vector<std::string>& list, Text word) {
  return list.empty() || std::ranges::count(list, word) > 0;
}

/// Throws unless each of the words is one of the `known`.
std::vector<std::string> checked(const std::vector<std::string>& words, Text noun,
                                 const std::vector<Text>& known) {
  std::vector<std::string> list = tidied(words);
  for (const std::string& word : list) {
    if (std::ranges::count(known, word) == 0) {
      throw std::invalid_argument(fmt::format("\"{}\" is no {}; use {} or {}", word, noun,
                                              fmt::join(known.begin(), known.end() - 1, ", "),
                                              known.back()));
    }
  }
  return list;
}

std::vector<Text> place_names() {
  std::vector<Text> names;
  std::transform(kPlaceTable.begin() + 1, kPlaceTable.end(), std::back_inserter(names),
                 std::mem_fn(&PlaceTraits::name));
  return names;
}

}  // namespace

std::string searchable_number(Text text) {
  std::string number = in_lower_case(text);
  if (number.find_first_not_of("0123456789+ -()./") == std::string::npos) {
    std::erase_if(number, [](char one) { return one < '0' || one > '9'; });
  }
  return number;
}

CallQuery CallQuery::of(const CallFilters& filters, Timestamp now, Maybe<Duration> ahead) {
  CallQuery query{
      .name = tidied(filters.client),
      .verdicts = checked(filters.verdicts, "verdict", {"good", "poor", "bad"}),
      .services = tidied(filters.services),
      .sensor = tidied(filters.sensor).empty() ? "" : filters.sensor,
      .coverages = checked(filters.coverages, "coverage", {"full", "partial", "none"}),
      .sides = checked(filters.sides, "side", {"lan", "wan", "unknown"}),
      .places = checked(filters.places, "place", place_names()),
      .outcomes = checked(filters.outcomes, "outcome", {kSipOutcomes.begin(), kSipOutcomes.end()})};
  if (!tidied(filters.uplinks).empty()) {  // an interface's name keeps its capitals
    query.uplinks = filters.uplinks;
    std::erase(query.uplinks, "");
  }
  if (const std::string number = tidied(filters.number); !number.empty()) {
    query.number = searchable_number(number).empty() ? number : searchable_number(number);
    query.sip_call_id = filters.number.substr(filters.number.find_first_not_of(' '), number.size());
  }
  if (is_meant_as_address(query.name)) {
    query.network = Prefix::parse(query.name);
    query.name.clear();
  }
  const TypedTime reader(now, ahead);
  if (const std::string from = tidied(filters.from); !from.empty()) {
    query.from = reader.start_of(from);
  }
  if (const std::string to = tidied(filters.to); !to.empty()) {
    query.to = reader.end_of(to, query.from);
  }
  if (query.from && query.to && *query.to < *query.from) {
    throw std::invalid_argument(fmt::format("\"{}\" lies after \"{}\"; add a date, or swap them",
                                            filters.from, filters.to));
  }
  return query;
}

CallQuery::Match CallQuery::match(const CallEvent& call) const {
  const std::string its_name = in_lower_case(call.client_name);
  const auto has_number = [this](Text user) {
    return searchable_number(user).find(number) != std::string::npos;
  };
  if ((!has_number(call.sip.caller) && !has_number(call.sip.callee) &&
       !has_number(call.sip.asserted_caller) && call.sip.call_id != sip_call_id) ||
      (network && !network->contains(call.connection.client.ip)) ||
      (from && end_of(call) < *from) || (to && call.start_time > *to) ||
      !is_among(verdicts, call.verdict) || !is_among(services, call.service) ||
      !is_among(coverages, call.coverage) || !is_among(sides, call.side) ||
      !is_among(places, call.place) || !is_among(outcomes, call.sip.outcome) ||
      (!is_among(uplinks, call.uplink) && !is_among(uplinks, call.previous_uplink)) ||
      its_name.find(name) == std::string::npos) {
    return Match::kNone;
  }
  return name.empty() || its_name == name ? Match::kWhole : Match::kPartOfName;
}

bool CallQuery::matches(const RegistrationEvent& phone) const {
  return (!network || network->contains(phone.client_ip)) &&
         in_lower_case(phone.client_name).find(name) != std::string::npos &&
         searchable_number(phone.user).find(number) != std::string::npos;
}

}  // namespace mediatap
