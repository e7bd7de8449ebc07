#include <fmt/core.h>

#include <sstream>

#include "history/archive.hpp"
#include "history/fleet/fleet_calls.hpp"
#include "output/formats/json_line.hpp"

namespace mediatap {
namespace {

using fleet::as_word;
using fleet::events_of;
using fleet::from_word;
using fleet::kCallTypes;
using fleet::kLatestFirst;

/// It narrows a search to a part of the table. Of a long span, the last three hours.
std::string during(Text sensor, Timestamp from, Timestamp to) {
  return fmt::format("sensor = {} AND timestamp BETWEEN toDateTime({}) AND toDateTime({})",
                     Clickhouse::literal(sensor), to_unix_s(std::max({from, to - 3h, Timestamp()})),
                     to_unix_s(to + 70s));
}

class FleetArchive final : public Archive {
 public:
  FleetArchive(const std::string& url, Maybe<Duration> patience)
      : server_(url, patience.value_or(10min)) {}

  Page find(const CallQuery& query) override {
    const Text by_time =
        query.oldest_first ? "start_time, call_id" : "start_time DESC, call_id DESC";
    const std::string order =
        !query.open_since
            ? std::string(by_time)
            : fmt::format(
                  "verdict = 'good', verdict != 'bad', {} DESC, troubled_time_s DESC, start_time",
                  calls_.column("unusable_time_s"));
    Page page;
    CallQuery::Place last;
    read(fmt::format("{} ORDER BY {} LIMIT {}", calls_.source(query, true), order, query.limit + 1),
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
           of_time = during(sensor, std::get<CallEvent>(event).start_time, time);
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
             events_of("'stream', 'flow', 'alert', 'evidence', 'stream_end', 'link'"), of_call,
             of_time),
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

  /// The server adds up the calls that are alike.
  std::vector<Tally> tally(const CallQuery& query, By by) override {
    const bool is_by_time = by == By::kTime || by == By::kHour;
    const std::array<Text, kWaysToCount> columns{"",     "",      "service", "client_name",
                                                 "side", "place", "cause",   "uplink"};
    const std::string own = calls_.column(columns.at(static_cast<std::size_t>(by)));
    const std::string none = calls_.column("");
    const std::string spans = by == By::kHour ? calls_.column("troubled_spans") : none;
    std::istringstream rows(server_.ask(fmt::format(
        "SELECT if({spans} = '', intDiv({start}, 900) * 900, {start}) * {times} AS began, "
        "intDiv(toInt64({start} + toFloat64OrZero(substring(start_time, 20, 7)) + "
        "ifNull(duration_s, 0)), 900) * 900 * {hours} AS ended, "
        "{name} AS name_word, {previous} AS previous_word, {spans_word} AS spans_word, count(), "
        "countIf(verdict = 'poor'), countIf(verdict = 'bad'), countIf({unmeasured}), "
        "countIf(verdict != 'good' AND {incident} != ''), sumIf(toInt64(ifNull(duration_s, 0) + "
        "0.5), NOT ({unmeasured})), "
        "sumIf(toInt64(ifNull(troubled_time_s, 0) + 0.5), verdict != 'good') FROM {source} "
        "GROUP BY began, ended, name_word, previous_word, spans_word, verdict",
        fmt::arg("start", fleet::kStart), fmt::arg("spans", spans),
        fmt::arg("spans_word", as_word(spans)), fmt::arg("times", is_by_time ? 1 : 0),
        fmt::arg("hours", by == By::kHour ? 1 : 0),
        fmt::arg(
            "name",
            as_word(by == By::kClient ? fmt::format("if({0} = '', client_ip, {0})", own) : own)),
        fmt::arg("previous", as_word(by == By::kUplink ? calls_.column("previous_uplink") : none)),
        fmt::arg("unmeasured", fmt::format("verdict = 'good' AND if({0} = '', ifNull(up_packets, "
                                           "0) + ifNull(down_packets, 0) = 0, {0} = 'none')",
                                           calls_.column("coverage"))),
        fmt::arg("incident", calls_.column("incident_id")),
        fmt::arg("source", calls_.source(query, false)))));
    Tallies tallies(by);
    std::array<std::string, 3> words;
    CountedCall alike;
    for (Counts& sum = alike.counts;
         rows >> alike.began_s >> alike.ended_s >> words[0] >> words[1] >> words[2] >> sum.calls >>
         sum.poor >> sum.bad >> sum.unmeasured >> sum.explained >> sum.call_s >> sum.troubled_s;) {
      alike.name(by) = from_word(words[0]);
      alike.previous_uplink = from_word(words[1]);
      alike.troubled_spans = from_word(words[2]);
      tallies.add(alike);
    }
    return by == By::kHour ? hours_within(tallies.rows(), query) : tallies.rows();
  }

  std::vector<std::string> names() override { return calls_.names(); }

  std::vector<std::string> incidents(Timestamp since, std::int64_t skipped) override {
    std::vector<std::string> events;
    read(fmt::format("{} timestamp >= toDateTime({}) ORDER BY timestamp DESC, event_type DESC "
                     "LIMIT 1 BY {} LIMIT {}, {}",
                     events_of("'incident', 'incident_end'"),
                     std::max<std::int64_t>(to_unix_s(since), 0), calls_.column("incident_id"),
                     skipped, kMostIncidents),
         [&](Timestamp time, const Event& event, Text sensor) {
           events.push_back(json_line(time, event, sensor));
         });
    return events;
  }

  Maybe<Incident> incident(const std::string& id) override {
    Maybe<Incident> found;
    read(
        fmt::format("{} incident_id = {} ORDER BY {} LIMIT 1",
                    events_of("'incident', 'incident_end'"), Clickhouse::literal(id), kLatestFirst),
        [&](Timestamp time, const Event& event, Text sensor) {
          const auto& one = std::get<IncidentEvent>(event);
          found = {json_line(time, event, sensor)};
          read(fmt::format("{} {} ORDER BY timestamp LIMIT 1 BY event_id", events_of("'link'"),
                           during(sensor, one.start_time - 1min,
                                  one.start_time + from_seconds(one.duration_s))),
               [&](Timestamp its_time, const Event& link, Text /*sensor*/) {
                 if (std::get<LinkEvent>(link).uplink == one.uplink) {
                   found->loads.push_back(json_line(its_time, link, sensor));
                 }
               });
        });
    return found;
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
    // One that has fallen silent must not leave the others looking like all that there are.
    std::istringstream rows(server_.ask(
        fmt::format("SELECT {} AS word, toInt64(max(timestamp)) AS heard FROM {} timestamp > now() "
                    "- 86400 * 3 GROUP BY word HAVING heard <= toInt64(now()) - 3600 LIMIT 4000",
                    as_word("sensor"), events_of("'stats'"))));
    std::string sensor;
    for (std::int64_t heard_s = 0; rows >> sensor >> heard_s;) {
      events.push_back(json_line(Timestamp(heard_s * 1s), StatsEvent(), from_word(sensor)));
    }
    std::ranges::reverse(events);
    return events;
  }

 private:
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
  fleet::Calls calls_{server_};
};

}  // namespace

std::unique_ptr<Archive> open_fleet_archive(const std::string& url, Maybe<Duration> patience) {
  return std::make_unique<FleetArchive>(url, patience);
}

}  // namespace mediatap
