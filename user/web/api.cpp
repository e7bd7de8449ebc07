#include "web/api.hpp"

#include <fmt/ranges.h>

#include <charconv>
#include <sstream>

#include "history/replay.hpp"
#include "output/text/json_text.hpp"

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
                            .number = take("number")};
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
    throw std::invalid_argument(fmt::format(
        "\"{:.60}\" is no parameter; use client, number, from, to, verdict, service, sensor, "
        "utc_offset, limit or after",
        unread.begin()->first));
  }
  return query;
}

std::string array_of(const std::vector<std::string>& events) {
  return fmt::format("[{}]", fmt::join(events, ","));
}

}  // namespace

Response error(unsigned status, Text message) {
  return {.status = status, .body = fmt::format(R"({{"error":{}}})", json::of(message))};
}

Response calls(Archive& archive, const Request& request) {
  const Archive::Page page = archive.find(query_of(request));
  return {.body = fmt::format(
              R"({{"calls":{},"next":{}}})", array_of(page.calls),
              page.next ? json::of(fmt::format("{}-{}", page.next->start_us, page.next->call_id))
                        : "null")};
}

Response summary(Archive& archive, const Request& request) {
  const CallQuery query = query_of(request);
  const auto tallies = [&](Archive::By by) {
    return json::list(archive.tally(query, by), [=](const Archive::Tally& one) {
      return fmt::format(R"({{{},"calls":{},"poor":{},"bad":{}}})",
                         by == Archive::By::kTime
                             ? "\"time\":" + json::of(to_string(Timestamp(one.second * 1s)))
                             : "\"name\":" + json::of(one.name),
                         one.calls, one.poor, one.bad);
    });
  };
  return {.body = fmt::format(R"({{"quarter_hours":{},"services":{},"clients":{}}})",
                              tallies(Archive::By::kTime), tallies(Archive::By::kService),
                              tallies(Archive::By::kClient))};
}

Response now(Archive& archive) {
  const Timestamp time = std::chrono::system_clock::now();
  const Archive::Page open = archive.find({.open_since = time - kStillOpen, .limit = 200});
  const bool is_empty = open.calls.empty() && archive.find({.limit = 1}).calls.empty();
  return {.body = fmt::format(
              R"({{"time":{},"calls":{},"has_more":{},"is_empty":{},"stats":{},"incidents":{}}})",
              json::of(to_string(time)), array_of(open.calls), open.next.has_value(), is_empty,
              array_of(archive.health()), array_of(archive.incidents(time - kStillOpen)))};
}

Response incidents(Archive& archive) {
  return {.body = fmt::format(R"({{"incidents":{}}})", array_of(archive.incidents({})))};
}

Response call(const Archive::Call& call) {
  const std::string points = json::list(
      thinned(call.timeline, std::ssize(call.timeline) / kMostPoints + 1),
      [](const TimelinePoint& point) {
        std::string text = "{\"timestamp\":" + json::of(to_string(Timestamp(point.second * 1s)));
        for (std::size_t i = 0; i < point.values.size(); ++i) {
          text += point.values[i] ? fmt::format(",\"{}\":{}", TimelinePoint::kNames[i],
                                                json::of(point.values[i]))
                                  : "";
        }
        return text + "}";
      });
  std::vector<std::string> alerts;
  std::vector<std::string> streams;
  std::vector<std::string> loads;
  JsonLines details([&](Timestamp time, const Event& event, Text sensor) {
    if (const auto* link = std::get_if<LinkEvent>(&event)) {
      loads.push_back(
          fmt::format(R"({{"timestamp":{},"up_bitrate_bps":{:.0f},"down_bitrate_bps":{:.0f}}})",
                      json::of(to_string(time)), link->up_bitrate_bps, link->down_bitrate_bps));
    } else {
      (type_of(event) == EventType::kAlert ? alerts : streams)
          .push_back(json_line(time, event, sensor));
    }
  });
  for (const std::string& detail : call.details) {
    details.read(detail);
  }
  return {
      .body = fmt::format(
          R"({},"alerts":{},"streams":{},"timeline":{},"link":{},"alerts_left_out":{},"streams_left_out":{}}})",
          call.event.substr(0, call.event.rfind('}')), array_of(alerts), array_of(streams), points,
          array_of(loads), call.alerts_left_out, call.streams_left_out)};
}

Response view(const Archive::Call& call) {
  Report report;
  Report::Origin origin;
  replay(call, report, report, origin);
  return {.body = fmt::format(R"({{"event":{},"view":{}}})", call.event, report.worst_call_json())};
}

Response report(const Archive::Call& call) {
  Report report;
  Report::Origin origin{.inputs = {"the history"}};
  replay(call, report, report, origin);
  return {200,
          "text/html",
          report.html(origin),
          {{"Content-Disposition", R"(attachment; filename="call.html")"}}};
}

}  // namespace mediatap::api
