#include "history/fleet/fleet_calls.hpp"

#include <fmt/ranges.h>

#include <boost/algorithm/hex.hpp>
#include <iterator>
#include <sstream>

#include "history/archive.hpp"
#include "output/calls/kept_call.hpp"
#include "output/text/text_buffer.hpp"

namespace mediatap::fleet {
namespace {

using TimeOf = CallQuery::TimeOf;

std::string among(Text column, const std::vector<std::string>& words) {
  std::vector<std::string> literals(words.size());
  std::ranges::transform(words, literals.begin(), Clickhouse::literal);
  return fmt::format("has([{}], {})", fmt::join(literals, ", "), column);
}

std::string within(const Prefix& network) {
  const auto literal = [](const Address& address) {
    const mt_address raw = address.raw();
    return Clickhouse::literal(std::string(std::begin(raw.bytes), std::end(raw.bytes)));
  };
  return fmt::format(
      "IPv6StringToNum(if(position(client_ip, ':') > 0, client_ip, concat('::ffff:', client_ip))) "
      "BETWEEN toFixedString({}, 16) AND toFixedString({}, 16)",
      literal(network.address()), literal(network.last()));
}

std::string heard_since(Timestamp time) {
  return fmt::format("timestamp >= toDateTime({})", std::max<std::int64_t>(to_unix_s(time), 0));
}

/// As has_number() does it.
std::string with_number(Text column, Text number) {
  const std::string stored = fmt::format(
      "if(match({0}, '^[0-9+ ()./-]*$'), replaceRegexpAll({0}, '[^0-9]', ''), lower({0}))", column);
  std::vector<std::string> national;
  for (std::size_t code = 1;
       code <= kLongestCountryCode && code + kShortestNationalNumber <= number.size(); ++code) {
    national.emplace_back(number.substr(code));
  }
  return fmt::format("position({}, {}) > 0 OR {}", stored, Clickhouse::literal(number),
                     national.empty()
                         ? "0"
                         : among(fmt::format("replaceRegexpOne({}, '^0+', '')", stored), national));
}

std::vector<std::string> words_in(const std::string& answer) {
  std::istringstream stream(answer);
  return {std::istream_iterator<std::string>(stream), {}};
}

}  // namespace

/// Debian 12's ClickHouse loses columns if it chooses a PREWHERE itself, and a read-only user
/// cannot turn that off.
std::string events_of(Text types) {
  return fmt::format("mediatap.events PREWHERE event_type IN ({}) WHERE", types);
}

/// In hexadecimal, behind a letter that keeps it from being empty.
std::string as_word(Text column) { return fmt::format("concat('x', hex({}))", column); }
std::string from_word(const std::string& word) { return boost::algorithm::unhex(word.substr(1)); }

std::string Calls::source(const CallQuery& query, bool is_whole) {
  std::string columns = "*";
  if (!is_whole) {
    columns =
        "event_type, timestamp, call_id, start_time, duration_s, verdict, service, side, "
        "client_ip, up_packets, down_packets, troubled_time_s";
    for (const Text name : {"client_name", "coverage", "place", "cause", "sip_outcome", "uplink",
                            "previous_uplink", "incident_id", "incident_ids", "troubled_spans"}) {
      columns += has(name) ? fmt::format(", {}", name) : "";
    }
  }
  return fmt::format("(SELECT {} FROM {} {} ORDER BY {} LIMIT 1 BY call_id) WHERE {}", columns,
                     events_of(kCallTypes), steady_conditions(query), kLatestFirst,
                     latest_conditions(query));
}

/// Those that hold for each of a call's events, if for any.
std::string Calls::steady_conditions(const CallQuery& query) {
  std::vector<std::string> all{"1"};
  if (query.network) {
    all.push_back(within(*query.network));
  }
  if (!query.sensor.empty()) {
    all.push_back("sensor = " + Clickhouse::literal(query.sensor));
  }
  if (const Maybe<Timestamp> since = std::max(query.from, query.open_since)) {
    all.push_back(heard_since(*since - kLongestQuiet));
  }
  if (query.to) {
    all.push_back(fmt::format("start_time <= '{}'", to_string(*query.to)));
  }
  if (query.after) {
    all.push_back(
        fmt::format("concat(start_time, call_id) {} {}", query.oldest_first ? '>' : '<',
                    Clickhouse::literal(to_string(Timestamp(query.after->start_us * 1us)) +
                                        query.after->call_id)));
  }
  if (!query.number.empty()) {
    all.push_back(
        fmt::format("(sip_call_id = {} OR {} OR {} OR {})", Clickhouse::literal(query.sip_call_id),
                    with_number("caller", query.number), with_number("callee", query.number),
                    with_number(column("asserted_caller"), query.number)));
  }
  return fmt::format("{}", fmt::join(all, " AND "));
}

/// A call's latest event stands for it, so what can change is tested only on that.
std::string Calls::latest_conditions(const CallQuery& query) {
  std::vector<std::string> all{of_name(query), of_trouble(query)};
  for (const auto& [name, words] : {std::pair("verdict", &query.verdicts),
                                    {"service", &query.services},
                                    {"coverage", &query.coverages},
                                    {"side", &query.sides},
                                    {"place", &query.places},
                                    {"cause", &query.causes},
                                    {"sip_outcome", &query.outcomes}}) {
    if (!words->empty()) {
      all.push_back(among(column(name), *words));
    }
  }
  if (!query.uplinks.empty()) {
    all.push_back(fmt::format("({} OR {})", among(column("uplink"), query.uplinks),
                              among(column("previous_uplink"), query.uplinks)));
  }
  if (query.incident == CallQuery::kNone) {
    all.push_back(column("incident_id") + " = ''");
  } else if (const std::string id = Clickhouse::literal(query.incident); !query.incident.empty()) {
    all.push_back(
        fmt::format("({} = {} OR {})", column("incident_id"), id,
                    has("incident_ids") ? fmt::format("has(incident_ids, {})", id) : "0"));
  }
  if (const Maybe<Timestamp> since = std::max(query.from, query.open_since)) {
    all.push_back(
        fmt::format("({} OR (event_type = 'call' AND service = 'sip'))", heard_since(*since)));
  }
  if (query.from && query.time_of == TimeOf::kStart) {
    all.push_back(fmt::format("start_time >= '{}'", to_string(*query.from)));
  } else if (query.from) {
    all.push_back(fmt::format(
        "({} OR {} + toFloat64OrZero(substring(start_time, 20, 7)) + duration_s >= {:.6f})",
        query.time_of == TimeOf::kAnyPart ? "event_type = 'call'" : "0", kStart,
        to_seconds(query.from->time_since_epoch())));
  }
  if (query.open_since) {
    all.emplace_back("event_type = 'call'");
  }
  return fmt::format("{}", fmt::join(all, " AND "));
}

std::string Calls::of_name(const CallQuery& query) const {
  if (query.exact_name) {
    return "lower(client_name) = " + Clickhouse::literal(*query.exact_name);
  }
  if (query.name.empty()) {
    return "1";
  }
  // A query travels in its URL, so it lists only the names that the server would not find itself.
  constexpr std::size_t kMostListed = 100;
  std::vector<std::string> listed = names();
  std::erase_if(listed, [&](Text name) {
    return !query.matches_name(name) || in_lower_case(name).find(query.name) != std::string::npos;
  });
  if (listed.size() > kMostListed) {
    throw std::invalid_argument("too many clients have that in their names; type more of the name");
  }
  return fmt::format("(position(lower(client_name), {}) > 0 OR {})",
                     Clickhouse::literal(query.name),
                     listed.empty() ? "0" : among("client_name", listed));
}

/// More of its spans have begun by the query's end than have ended before its start.
std::string Calls::of_trouble(const CallQuery& query) {
  if (query.time_of != TimeOf::kTrouble) {
    return "1";
  }
  if (!has("troubled_spans")) {
    return "verdict != 'good'";
  }
  const auto count = [](int parity, Text test, Timestamp time) {
    return fmt::format(
        "arrayCount((word, i) -> i % 2 = {0} AND {1} + toInt64OrZero(word) {2} {3}, {4}, "
        "arrayEnumerate({4}))",
        parity, kStart, test, to_unix_s(time), "splitByChar(' ', troubled_spans)");
  };
  return fmt::format("verdict != 'good' AND (troubled_spans = '' OR {} > {})",
                     count(1, "<=", query.to.value_or(Timestamp::max())),
                     count(0, "<", query.from.value_or(Timestamp())));
}

std::vector<std::string> Calls::names() const {
  std::vector<std::string> all = words_in(
      server_.ask(fmt::format("SELECT DISTINCT {} AS word FROM {} client_name != '' LIMIT {}",
                              as_word("client_name"), events_of(kCallTypes), Archive::kMostNames)));
  std::ranges::transform(all, all.begin(), from_word);
  return all;
}

std::string Calls::column(Text name) {
  return std::string(has(name) ? name : "substring(service, 1, 0)");
}

bool Calls::has(Text column) {
  if (!columns_) {
    const std::vector<std::string> all = words_in(server_.ask(
        "SELECT name FROM system.columns WHERE database = 'mediatap' AND table = 'events'"));
    columns_.emplace(all.begin(), all.end());
  }
  return columns_->contains(column);
}

}  // namespace mediatap::fleet
