#include "web/api.hpp"

#include <fmt/core.h>

#include <charconv>
#include <sstream>

#include "history/phones.hpp"
#include "history/replay.hpp"
#include "output/text/json_builder.hpp"

namespace mediatap::api {
namespace {

constexpr std::int64_t kMostRows = 1000;
constexpr std::int64_t kMostPoints = 7200;
/// An open call is written every 10 s, unless it has nothing new to say.
constexpr Duration kStillOpen = 30s;

std::int64_t number_of(Text name, Text text, std::int64_t lowest, std::int64_t highest) {
  std::int64_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc() || end != text.end() || number < lowest || number > highest) {
    throw std::invalid_argument(
        fmt::format("{} needs a number from {} to {}", name, lowest, highest));
  }
  return number;
}

std::vector<std::string> words_of(const std::string& list) {
  std::vector<std::string> words;
  std::istringstream stream(list);
  for (std::string word; std::getline(stream, word, ',');) {
    words.push_back(word);
  }
  return words;
}

CallQuery query_of(const Request& request) {
  auto unread = request.parameters;
  const auto take = [&](const std::string& name) {
    auto entry = unread.extract(name);
    return entry ? std::move(entry.mapped()) : std::string();
  };
  const CallFilters filters{.client = take("client"),
                            .from = take("from"),
                            .to = take("to"),
                            .verdicts = words_of(take("verdict")),
                            .services = words_of(take("service")),
                            .sensor = take("sensor"),
                            .number = take("number"),
                            .coverages = words_of(take("coverage")),
                            .sides = words_of(take("side")),
                            .places = words_of(take("place")),
                            .uplinks = words_of(take("uplink")),
                            .outcomes = words_of(take("outcome"))};
  const std::string offset = take("utc_offset");
  CallQuery query = CallQuery::of(
      filters, std::chrono::system_clock::now(),
      offset.empty() ? Maybe<Duration>() : number_of("utc_offset", offset, -1440, 1440) * 1min);
  if (const std::string limit = take("limit"); !limit.empty()) {
    query.limit =
        static_cast<std::size_t>(std::min(number_of("limit", limit, 1, INT64_MAX), kMostRows));
  }
  if (const std::string after = take("after"); !after.empty()) {
    const std::size_t dash = after.find('-');
    query.after = {number_of("after", after.substr(0, dash), 0, std::int64_t{1} << 52),
                   after.substr(dash + 1)};
  }
  if (!unread.empty()) {  // or a mistyped filter would show everybody's calls
    throw std::invalid_argument(
        fmt::format("\"{:.60}\" is no parameter; use client, number, from, to, verdict, coverage, "
                    "service, outcome, side, place, uplink, sensor, utc_offset, limit or after",
                    unread.begin()->first));
  }
  return query;
}

void write_events(JsonBuilder& json, Text name, const std::vector<std::string>& events) {
  json.key(name).list(events, [&](Text event) { json.embed(event); });
}

void write_tally(JsonBuilder& json, const Archive::Tally& tally, Archive::By by) {
  json.object([&] {
    if (by == Archive::By::kTime) {
      json.member("time", to_string(Timestamp(tally.second * 1s)));
    } else {
      json.member("name", tally.name);
    }
    json.member("calls", tally.calls);
    json.member("poor", tally.poor);
    json.member("bad", tally.bad);
    json.member("unmeasured", tally.unmeasured);
  });
}

void write_point(JsonBuilder& json, const TimelinePoint& point) {
  json.object([&] {
    json.member("timestamp", to_string(Timestamp(point.second * 1s)));
    for (std::size_t i = 0; i < point.values.size(); ++i) {
      if (point.values[i]) {
        json.member(TimelinePoint::kNames[i], point.values[i]);
      }
    }
  });
}

struct Load {
  Timestamp time;
  double up_bps = 0;
  double down_bps = 0;
};

void write_load(JsonBuilder& json, const Load& load) {
  json.object([&] {
    json.member("timestamp", to_string(load.time));
    json.key("up_bitrate_bps").fixed(load.up_bps, 0);
    json.key("down_bitrate_bps").fixed(load.down_bps, 0);
  });
}

}  // namespace

Response error(unsigned status, Text message) {
  return {.status = status,
          .body = json_object([&](JsonBuilder& json) { json.member("error", message); })};
}

Response calls(Archive& archive, const Request& request) {
  const Archive::Page page = archive.find(query_of(request));
  Maybe<std::string> next;
  if (page.next) {
    next = fmt::format("{}-{}", page.next->start_us, page.next->call_id);
  }
  return {.body = json_object([&](JsonBuilder& json) {
            write_events(json, "calls", page.calls);
            json.member("next", next);
          })};
}

Response summary(Archive& archive, const Request& request) {
  const CallQuery query = query_of(request);
  return {.body = json_object([&](JsonBuilder& json) {
            const auto write_tallies = [&](Text name, Archive::By by) {
              json.key(name).list(archive.tally(query, by),
                                  [&](const Archive::Tally& one) { write_tally(json, one, by); });
            };
            write_tallies("quarter_hours", Archive::By::kTime);
            write_tallies("services", Archive::By::kService);
            write_tallies("clients", Archive::By::kClient);
          })};
}

Response now(Archive& archive) {
  const Timestamp time = std::chrono::system_clock::now();
  const Archive::Page open = archive.find({.open_since = time - kStillOpen, .limit = 200});
  const bool is_empty = open.calls.empty() && archive.find({.limit = 1}).calls.empty();
  return {.body = json_object([&](JsonBuilder& json) {
            json.member("time", to_string(time));
            write_events(json, "calls", open.calls);
            json.member("has_more", open.next.has_value());
            json.member("is_empty", is_empty);
            write_events(json, "stats", archive.health());
            write_events(json, "incidents", archive.incidents(time - kStillOpen));
          })};
}

Response incidents(Archive& archive) {
  return {.body = json_object(
              [&](JsonBuilder& json) { write_events(json, "incidents", archive.incidents({})); })};
}

Response phones(Archive& archive, const Request& request) {
  const std::vector<std::string> found = find_phones(archive, query_of(request), false);
  return {.body = json_object([&](JsonBuilder& json) { write_events(json, "phones", found); })};
}

Response call(const Archive::Call& call) {
  const Timeline points = thinned(call.timeline, std::ssize(call.timeline) / kMostPoints + 1);
  std::vector<std::string> alerts;
  std::vector<std::string> streams;
  std::vector<Load> loads;
  JsonLines details([&](Timestamp time, const Event& event, Text sensor) {
    if (const auto* link = std::get_if<LinkEvent>(&event)) {
      loads.push_back({time, link->up_bitrate_bps, link->down_bitrate_bps});
    } else {
      (type_of(event) == EventType::kAlert ? alerts : streams)
          .push_back(json_line(time, event, sensor));
    }
  });
  for (const std::string& detail : call.details) {
    details.read(detail);
  }
  return {.body = json_object([&](JsonBuilder& json) {
            json.members_of(call.event);
            write_events(json, "alerts", alerts);
            write_events(json, "streams", streams);
            json.key("timeline").list(points, [&](const auto& point) { write_point(json, point); });
            json.key("link").list(loads, [&](const Load& load) { write_load(json, load); });
            json.member("alerts_left_out", call.alerts_left_out);
            json.member("streams_left_out", call.streams_left_out);
          })};
}

Response view(const Archive::Call& call) {
  Report report;
  ReportPage::Origin origin;
  replay(call, report, report, origin);
  return {.body = json_object([&](JsonBuilder& json) {
            json.key("event").embed(call.event);
            json.key("view").embed(ReportPage(report).worst_call_json());
          })};
}

Response report(const Archive::Call& call) {
  Report report;
  ReportPage::Origin origin{.inputs = {"the history"}};
  replay(call, report, report, origin);
  return {200,
          "text/html",
          ReportPage(report).html(origin),
          {{"Content-Disposition", R"(attachment; filename="call.html")"}}};
}

}  // namespace mediatap::api
