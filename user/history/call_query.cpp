#include "history/call_query.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>

#include "events/evidence_event.hpp"
#include "events/place.hpp"
#include "events/services.hpp"
#include "history/typed_time.hpp"

namespace mediatap {
namespace {

constexpr std::size_t kLongestFilter = 255;
constexpr std::size_t kLongestList = 32;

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
  std::vector<Text> names{CallQuery::kNone};
  std::transform(kPlaceTable.begin() + 1, kPlaceTable.end(), std::back_inserter(names),
                 std::mem_fn(&PlaceTraits::name));
  return names;
}

}  // namespace

bool has_trouble_between(Text troubled_spans, std::int64_t first, std::int64_t last) {
  const std::vector<double> seconds = numbers_in(troubled_spans);
  for (std::size_t i = 0; i + 1 < seconds.size(); i += 2) {
    if (std::llround(seconds[i]) <= last && std::llround(seconds[i + 1]) >= first) {
      return true;
    }
  }
  return seconds.empty();
}

CallQuery CallQuery::of(const CallFilters& filters, Timestamp now, const WallClock& clock) {
  CallQuery query{
      .name = tidied(filters.client),
      .verdicts = checked(filters.verdicts, "verdict", {"good", "poor", "bad"}),
      .services =
          checked(filters.services, "service", {kServiceNames.begin(), kServiceNames.end()}),
      .sensor = tidied(filters.sensor).empty() ? "" : filters.sensor,
      .coverages = checked(filters.coverages, "coverage", {"full", "partial", "none"}),
      .sides = checked(filters.sides, "side", {"lan", "wan", "unknown"}),
      .places = checked(filters.places, "place", place_names()),
      .outcomes = checked(filters.outcomes, "outcome", {kSipOutcomes.begin(), kSipOutcomes.end()}),
      .causes =
          checked(filters.causes, "cause", {kNone, "congestion", "policer", "nat", "failover"}),
      .incident = tidied(filters.incident)};
  for (std::vector<std::string>* list : {&query.places, &query.causes}) {
    std::ranges::replace(*list, kNone, "");
  }
  for (const std::string& word :
       checked({filters.time_of}, "time of a call", {"start", "trouble"})) {
    query.time_of = word == "start" ? TimeOf::kStart : TimeOf::kTrouble;
  }
  if (!tidied(filters.uplinks).empty()) {  // an interface's name keeps its capitals
    query.uplinks = filters.uplinks;
    std::erase(query.uplinks, "");
  }
  if (const std::string number = tidied(filters.number); !number.empty()) {
    query.number = wanted_number(number).empty() ? number : wanted_number(number);
    query.sip_call_id = filters.number.substr(filters.number.find_first_not_of(' '), number.size());
  }
  if (is_meant_as_address(query.name)) {
    query.network = Prefix::parse(query.name);
    query.name.clear();
  }
  query.name = folded(query.name).empty() ? query.name : folded(query.name);
  if (!tidied(filters.exact_client).empty()) {
    const Maybe<Address> address = Address::parse(filters.exact_client);
    query.exact_name = address ? "" : in_lower_case(filters.exact_client);
    query.network = address ? Prefix::parse(filters.exact_client) : query.network;
  }
  const TypedTime reader(now, clock);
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

bool CallQuery::matches_name(Text client_name) const {
  return (name.empty() || folded(client_name).find(name) != std::string::npos) &&
         (!exact_name || in_lower_case(client_name) == *exact_name);
}

bool CallQuery::is_choosy() const {
  const auto lists = {&verdicts, &services, &coverages, &sides,
                      &places,   &uplinks,  &outcomes,  &causes};
  return network || exact_name || !(name + sensor + number + incident).empty() ||
         time_of == TimeOf::kTrouble || open_since || after ||
         std::ranges::any_of(lists, [](const auto* list) { return !list->empty(); });
}

bool CallQuery::matches(const CallEvent& call) const {
  const std::int64_t start_s = to_unix_s(call.start_time);
  const bool is_in_time =
      (!from || (time_of == TimeOf::kStart ? call.start_time : end_of(call)) >= *from) &&
      (!to || call.start_time <= *to) &&
      (time_of != TimeOf::kTrouble ||
       (call.verdict != "good" &&
        has_trouble_between(call.troubled_spans, from ? to_unix_s(*from) - start_s : 0,
                            to ? to_unix_s(*to) - start_s : INT64_MAX)));
  const bool is_of_party =
      has_number(call.sip.caller, number) || has_number(call.sip.callee, number) ||
      has_number(call.sip.asserted_caller, number) || call.sip.call_id == sip_call_id;
  const bool is_of_incident =
      incident.empty() ||
      (incident == kNone
           ? call.incident_id.empty()
           : call.incident_id == incident || std::ranges::count(call.incident_ids, incident) > 0);
  return is_in_time && is_of_party && is_of_incident && matches_name(call.client_name) &&
         (!network || network->contains(call.connection.client.ip)) &&
         is_among(verdicts, call.verdict) && is_among(services, call.service) &&
         is_among(coverages, call.coverage) && is_among(sides, call.side) &&
         is_among(places, call.place) && is_among(causes, call.cause.name) &&
         is_among(outcomes, call.sip.outcome) &&
         (is_among(uplinks, call.uplink) || is_among(uplinks, call.previous_uplink));
}

bool CallQuery::matches(const RegistrationEvent& phone) const {
  return (!network || network->contains(phone.client_ip)) && matches_name(phone.client_name) &&
         has_number(phone.user, number);
}

}  // namespace mediatap
