#include "web/parameters.hpp"

#include <fmt/core.h>

#include <charconv>
#include <sstream>

namespace mediatap {
namespace {

constexpr std::int64_t kMostRows = 1000;

std::int64_t number_of(Text name, Text text, std::int64_t lowest, std::int64_t highest) {
  std::int64_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc() || end != text.end() || number < lowest || number > highest) {
    throw std::invalid_argument(
        fmt::format("{} needs a number from {} to {}", name, lowest, highest));
  }
  return number;
}

}  // namespace

std::string Parameters::take(const std::string& name) {
  auto entry = unread_.extract(name);
  return entry ? std::move(entry.mapped()) : std::string();
}

std::vector<std::string> Parameters::take_list(const std::string& name) {
  std::vector<std::string> words;
  std::istringstream stream(take(name));
  for (std::string word; std::getline(stream, word, ',');) {
    words.push_back(word);
  }
  return words;
}

std::int64_t Parameters::take_number(const std::string& name, std::int64_t usual) {
  const std::string text = take(name);
  return text.empty() ? usual : number_of(name, text, 0, INT32_MAX);
}

WallClock Parameters::take_clock() {
  WallClock clock;
  if (const std::string offset = take("utc_offset"); !offset.empty()) {
    clock.ahead = number_of("utc_offset", offset, -1440, 1440) * 1min;
  }
  for (const std::string& change : take_list("utc_changes")) {
    const std::size_t colon = change.find(':');
    const Timestamp time(number_of("utc_changes", change.substr(0, colon), 0, UINT32_MAX) * 1s);
    clock.changes[time] = number_of("utc_changes", change.substr(colon + 1), -1440, 1440) * 1min;
  }
  return clock;
}

CallQuery Parameters::take_query(const WallClock& clock) {
  CallQuery query = CallQuery::of({.client = take("client"),
                                   .from = take("from"),
                                   .to = take("to"),
                                   .verdicts = take_list("verdict"),
                                   .services = take_list("service"),
                                   .sensor = take("sensor"),
                                   .number = take("number"),
                                   .coverages = take_list("coverage"),
                                   .sides = take_list("side"),
                                   .places = take_list("place"),
                                   .uplinks = take_list("uplink"),
                                   .outcomes = take_list("outcome"),
                                   .causes = take_list("cause"),
                                   .incident = take("incident"),
                                   .exact_client = take("exact_client"),
                                   .time_of = take("time_of")},
                                  std::chrono::system_clock::now(), clock);
  if (const std::string limit = take("limit"); !limit.empty()) {
    query.limit =
        static_cast<std::size_t>(std::min(number_of("limit", limit, 1, INT64_MAX), kMostRows));
  }
  if (const std::string after = take("after"); !after.empty()) {
    const std::size_t dash = after.find('-');
    query.after = {number_of("after", after.substr(0, dash), 0, std::int64_t{1} << 52),
                   after.substr(dash + 1)};
  }
  if (!unread_.empty()) {
    throw std::invalid_argument(
        fmt::format("\"{:.60}\" is no parameter; use client, exact_client, number, from, to, "
                    "time_of, verdict, coverage, "
                    "service, outcome, side, place, cause, uplink, incident, sensor, utc_offset, "
                    "utc_changes, limit or after",
                    unread_.begin()->first));
  }
  return query;
}

}  // namespace mediatap
