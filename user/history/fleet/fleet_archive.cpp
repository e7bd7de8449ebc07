#include <fmt/ranges.h>

#include <boost/algorithm/hex.hpp>
#include <set>
#include <sstream>

#include "history/archive.hpp"
#include "history/fleet/clickhouse.hpp"
#include "output/calls/kept_call.hpp"
#include "output/formats/json_line.hpp"

namespace mediatap {
namespace {

constexpr Text kCallTypes = "'call', 'call_end'";
constexpr Text kStart = "toUInt32(toDateTime(substring(start_time, 1, 19), 'UTC'))";
/// A call's length grows even if the clock is set back.
constexpr Text kLatestFirst = "event_type DESC, duration_s DESC, timestamp DESC";

/// The start of a query's source, up to its other conditions. Debian 12's ClickHouse loses columns
/// if it chooses a PREWHERE itself, and a read-only user cannot turn that off.
std::string events_of(Text types) {
  return fmt::format("mediatap.events PREWHERE event_type IN ({}) WHERE", types);
}

std::string among(Text column, const std::vector<std::string>& words) {
  std::vector<std::string> tests;
  tests.reserve(words.size());
  for (const std::string& word : words) {
    tests.push_back(fmt::format("{} = {}", column, Clickhouse::literal(word)));
  }
  return words.empty() ? "1" : fmt::format("({})", fmt::join(tests, " OR "));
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

/// Named only when they are asked for, since tables lack them before their upgrade.
std::string filtered_columns(const CallQuery& query) {
  std::string columns;
  for (const auto& [words, names] : {std::pair(&query.coverages, ", coverage"),
                                     {&query.sides, ", side"},
                                     {&query.places, ", place"},
                                     {&query.outcomes, ", sip_outcome"},
                                     {&query.uplinks, ", uplink, previous_uplink"}}) {
    columns += words->empty() ? "" : names;
  }
  return columns;
}

class FleetArchive final : public Archive {
 public:
  FleetArchive(const std::string& url, Maybe<Duration> patience)
      : server_(url, patience.value_or(10min)) {}

  Page find(const CallQuery& query) override {
    const Text by_time =
        query.oldest_first ? "start_time, call_id" : "start_time DESC, call_id DESC";
    const Text order = query.open_since
                           ? "verdict = 'good', verdict != 'bad', troubled_time_s DESC, start_time"
                           : by_time;
    Page page;
    CallQuery::Place last;
    read(fmt::format("{} ORDER BY {} LIMIT {}", calls(query, "*"), order, query.limit + 1),
         [&](Timestamp time, const Event& event, Text sensor) {
           if (page.calls.size() == query.limit) {
             page.next = last;
           } else if (const auto* call = std::get_if<CallEvent>(&event)) {
             page.calls.push_back(json_line(time, event, sensor));
             last = {to_unix_us(call->start_time), std::string(call->call_id)};
           }
         });
    return page;
  }

  Maybe<Call> call(const std::string& id) override {
    Maybe<Call> found;
    const std::string of_call = "call_id = " + Clickhouse::literal(id);
    std::string of_time;
    std::string uplink;
    read(fmt::format("{} {} ORDER BY {} LIMIT 1", events_of(kCallTypes), of_call, kLatestFirst),
         [&](Timestamp time, const Event& event, Text sensor) {
           found = {json_line(time, event, sensor)};
           uplink = std::get<CallEvent>(event).uplink;
           // These narrow the search to a part of the table. Of a long call, the last three hours.
           const Timestamp start = std::max(std::get<CallEvent>(event).start_time, time - 3h);
           of_time =
               fmt::format("sensor = {} AND timestamp BETWEEN toDateTime({}) AND toDateTime({})",
                           Clickhouse::literal(sensor), start.time_since_epoch() / 1s,
                           time.time_since_epoch() / 1s + 60);
         });
    if (!found) {
      return found;
    }
    TimelineMaker maker;
    const auto add = [&](const Maybe<TimelinePoint>& point) {
      if (point) {
        found->timeline.push_back(*point);
      }
    };
    read(fmt::format(
             "{} (event_type = 'link' OR {}) AND {} ORDER BY timestamp, state LIMIT 1 BY event_id",
             events_of("'stream', 'flow', 'alert', 'stream_end', 'link'"), of_call, of_time),
         [&](Timestamp time, const Event& event, Text sensor) {
           if (type_of(event) == EventType::kStream) {
             add(maker.add(time, std::get<StreamEvent>(event)));
           } else if (type_of(event) == EventType::kFlow) {
             add(maker.add(time, std::get<FlowEvent>(event)));
           } else if (const auto* link = std::get_if<LinkEvent>(&event);
                      link == nullptr || link->uplink == uplink) {
             found->details.push_back(json_line(time, event, sensor));
           }
         });
    add(maker.take());
    return found;
  }

  std::vector<Tally> tally(const CallQuery& query, By by) override {
    const Text name =
        by == By::kService ? "service" : "if(client_name = '', client_ip, client_name)";
    // The name is in hexadecimal, behind a letter that keeps it from being empty.
    std::istringstream rows(server_.ask(fmt::format(
        "SELECT intDiv({}, 900) * {} AS second, concat('x', hex({})) AS name, count(), "
        "countIf(verdict = 'poor') AS poor, countIf(verdict = 'bad') AS bad, countIf(verdict = "
        "'good' AND up_packets + down_packets = 0) FROM {}  "
        "GROUP BY second, name ORDER BY {}",
        kStart, by == By::kTime ? 900 : 0, by == By::kTime ? "substring(service, 1, 0)" : name,
        calls(query,
              "event_type, timestamp, call_id, start_time, duration_s, verdict, service, "
              "client_name, client_ip, up_packets, down_packets" +
                  filtered_columns(query)),
        by == By::kTime ? "second DESC LIMIT 10000" : "poor + bad DESC, name LIMIT 20")));
    std::vector<Tally> tallies;
    for (Tally one;
         rows >> one.second >> one.name >> one.calls >> one.poor >> one.bad >> one.unmeasured;) {
      one.name = boost::algorithm::unhex(one.name.substr(1));
      tallies.push_back(one);
    }
    return tallies;
  }

  /// It names no column that the tables may lack before their upgrade.
  std::vector<std::string> incidents(Timestamp since) override {
    std::vector<std::string> events;
    std::set<std::string> seen;
    read(fmt::format(
             "{} timestamp >= toDateTime({}) ORDER BY timestamp DESC, event_type DESC LIMIT 5000",
             events_of("'incident', 'incident_end'"),
             std::max<std::int64_t>(since.time_since_epoch() / 1s, 0)),
         [&](Timestamp time, const Event& event, Text sensor) {
           if (seen.emplace(std::get<IncidentEvent>(event).incident_id).second &&
               events.size() < kMostIncidents) {
             events.push_back(json_line(time, event, sensor));
           }
         });
    return events;
  }

  std::vector<std::string> registrations(bool with_past) override {
    std::vector<std::string> events;
    read(fmt::format(
             "{} 1 ORDER BY timestamp DESC, state = 'registered' DESC LIMIT 1 BY {} LIMIT {}",
             events_of("'registration'"), with_past ? "event_id" : "sensor, registration_id",
             kMostRegistrations),
         [&](Timestamp time, const Event& event, Text sensor) {
           events.push_back(json_line(time, event, sensor));
         });
    return events;
  }

  std::vector<std::string> health() override {
    std::vector<std::string> events;
    read(events_of("'stats'") +
             " timestamp > now() - 3600 "
             "ORDER BY timestamp DESC LIMIT 2 BY sensor LIMIT 4000",
         [&](Timestamp time, const Event& event, Text sensor) {
           events.push_back(json_line(time, event, sensor));
         });
    std::ranges::reverse(events);
    return events;
  }

 private:
  /// A call's latest event stands for it, so what can change is tested only on that.
  std::string calls(const CallQuery& query, Text columns) const {
    std::string steady = events_of(kCallTypes) + " 1";
    std::string latest =
        among("verdict", query.verdicts) + " AND " + among("service", query.services) + " AND " +
        among("coverage", query.coverages) + " AND " + among("side", query.sides) + " AND " +
        among("place", query.places) + " AND " + among("sip_outcome", query.outcomes) +
        fmt::format(" AND ({} OR {})", among("uplink", query.uplinks),
                    among("previous_uplink", query.uplinks));
    if (query.network) {
      steady += " AND " + within(*query.network);
    }
    if (!query.sensor.empty()) {
      steady += " AND sensor = " + Clickhouse::literal(query.sensor);
    }
    if (const Maybe<Timestamp> since = std::max(query.from, query.open_since)) {
      const auto heard_since = [](Timestamp time) {
        return fmt::format("timestamp >= toDateTime({})",
                           std::max<std::int64_t>(time.time_since_epoch() / 1s, 0));
      };
      steady += " AND " + heard_since(*since - kLongestQuiet);
      latest += fmt::format(" AND ({} OR (event_type = 'call' AND service = 'sip'))",
                            heard_since(*since));
    }
    if (query.to) {
      steady += fmt::format(" AND start_time <= '{}'", to_string(*query.to));
    }
    if (query.after) {
      steady +=
          fmt::format(" AND concat(start_time, call_id) {} {}", query.oldest_first ? '>' : '<',
                      Clickhouse::literal(to_string(Timestamp(query.after->start_us * 1us)) +
                                          query.after->call_id));
    }
    if (!query.name.empty()) {
      const std::string name = Clickhouse::literal(query.name);
      const std::string whole = "lower(client_name) = " + name;
      const bool is_whole =
          !server_.ask(fmt::format("SELECT 1 FROM {} {} LIMIT 1", events_of(kCallTypes), whole))
               .empty();
      latest +=
          " AND " + (is_whole ? whole : fmt::format("position(lower(client_name), {}) > 0", name));
    }
    if (query.from) {
      latest += fmt::format(
          " AND (event_type = 'call' OR {} + toFloat64OrZero(substring(start_time, 20, 7)) + "
          "duration_s >= {:.6f})",
          kStart, to_seconds(query.from->time_since_epoch()));
    }
    if (!query.number.empty()) {
      const auto has_number = [&](Text column) {
        return fmt::format(
            "position(if(match({0}, '^[0-9+ ()./-]*$'), replaceRegexpAll({0}, '[^0-9]', ''), "
            "lower({0})), {1}) > 0",
            column, Clickhouse::literal(query.number));
      };
      steady += fmt::format(" AND (sip_call_id = {} OR {} OR {} OR {})",
                            Clickhouse::literal(query.sip_call_id), has_number("caller"),
                            has_number("callee"),
                            has_column("asserted_caller") ? has_number("asserted_caller") : "0");
    }
    if (query.open_since) {
      latest += " AND event_type = 'call'";
    }
    return fmt::format("(SELECT {} FROM {} ORDER BY {} LIMIT 1 BY call_id) WHERE {}", columns,
                       steady, kLatestFirst, latest);
  }

  /// Tables lack a release's new columns until they are upgraded.
  bool has_column(Text name) const {
    return !server_
                .ask(fmt::format("SELECT 1 FROM system.columns WHERE database = 'mediatap' AND "
                                 "table = 'events' AND name = '{}'",
                                 name))
                .empty();
  }

  /// The table's `timestamp` comes in the server's zone, so the time is read from a copy in UTC.
  void read(const std::string& source, const JsonLines::Take& take) const {
    JsonLines events(take, "utc_time");
    std::istringstream rows(server_.ask(fmt::format(
        "SELECT toString(timestamp, 'UTC') AS utc_time, * FROM {} FORMAT JSONEachRow", source)));
    for (std::string row; std::getline(rows, row);) {
      events.read(row);
    }
  }

  Clickhouse server_;
};

}  // namespace

std::unique_ptr<Archive> open_fleet_archive(const std::string& url, Maybe<Duration> patience) {
  return std::make_unique<FleetArchive>(url, patience);
}

}  // namespace mediatap
