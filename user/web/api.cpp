#include "web/api.hpp"

#include <fmt/core.h>

#include <fstream>

#include "history/phones.hpp"
#include "history/replay.hpp"
#include "history/site_summary.hpp"
#include "output/text/json_builder.hpp"
#include "web/parameters.hpp"

namespace mediatap::api {
namespace {

constexpr std::int64_t kMostPoints = 7200;
/// An open call is written every 10 s, unless it has nothing new to say.
constexpr Duration kStillOpen = 30s;

void write_events(JsonBuilder& json, Text name, const std::vector<std::string>& events) {
  json.key(name).list(events, [&](Text event) { json.embed(event); });
}

void write_tally(JsonBuilder& json, const Tally& tally, By by) {
  json.object([&] {
    if (by == By::kTime) {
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

void write_load(JsonBuilder& json, Timestamp time, const LinkEvent& load) {
  json.object([&] {
    json.member("timestamp", to_string(time));
    json.key("up_bitrate_bps").fixed(load.up_bitrate_bps, 0);
    json.key("down_bitrate_bps").fixed(load.down_bitrate_bps, 0);
    if (!load.up_kbps_by_second.empty()) {
      json.member("up_kbps_by_second", load.up_kbps_by_second);
      json.member("down_kbps_by_second", load.down_kbps_by_second);
    }
  });
}

Maybe<std::string> text_of(Maybe<Timestamp> time) {
  return time ? Maybe<std::string>(to_string(*time)) : std::nullopt;
}

/// "call-20261221T100000Z-anna-laptop". A header takes only plain characters.
std::string file_name_of(const std::string& call_event) {
  std::string name = "call";
  JsonLines([&](Timestamp /*time*/, const Event& event, Text /*sensor*/) {
    const auto& call = std::get<CallEvent>(event);
    std::string start = to_string(call.start_time).substr(0, 19);
    std::erase_if(start, [](char one) { return one == '-' || one == ':'; });
    std::string client = folded(call.client_name).substr(0, 40);
    const auto is_odd = [](unsigned char one) { return one > 0x7f || std::isalnum(one) == 0; };
    client = std::ranges::all_of(client, is_odd) ? call.connection.client.ip.to_string() : client;
    std::ranges::replace_if(client, is_odd, '-');
    name = fmt::format("call-{}Z-{}", start, client);
  }).read(call_event);
  return name;
}

}  // namespace

Response error(unsigned status, Text message) {
  return {.status = status,
          .body = json_object([&](JsonBuilder& json) { json.member("error", message); })};
}

Response calls(Archive& archive, const Request& request) {
  const CallQuery query = Parameters(request).take_query();
  const Archive::Page page = archive.find(query);
  Maybe<std::string> next;
  if (page.next) {
    next = fmt::format("{}-{}", page.next->start_us, page.next->call_id);
  }
  return {.body = json_object([&](JsonBuilder& json) {
            write_events(json, "calls", page.calls);
            json.member("next", next);
            if (query.from || query.to) {
              json.member("from", text_of(query.from));
              json.member("to", text_of(query.to));
            }
          })};
}

Response clients(Archive& archive, const Request& request) {
  const CallQuery query = Parameters(request).take_query();
  std::vector<std::string> names = archive.names();
  std::erase_if(names, [&](Text name) { return query.name.empty() || !query.matches_name(name); });
  std::ranges::sort(names, {},
                    [](const std::string& name) { return std::pair(name.size(), Text(name)); });
  const std::size_t count = names.size();
  names.resize(std::min(count, query.limit));
  return {.body = json_object([&](JsonBuilder& json) {
            json.key("clients").list(names);
            json.member("count", count);
          })};
}

Response summary(Archive& archive, const Request& request) {
  const CallQuery query = Parameters(request).take_query();
  return {.body = json_object([&](JsonBuilder& json) {
            for (const auto& [name, by] : {std::pair("quarter_hours", By::kTime),
                                           {"services", By::kService},
                                           {"clients", By::kClient}}) {
              const bool is_by_time = by == By::kTime;
              std::vector<Tally> rows = archive.tally(query, by);
              std::ranges::stable_sort(rows, std::greater(), [=](const Tally& one) {
                return is_by_time ? one.second : one.troubled();
              });
              rows.resize(std::min<std::size_t>(rows.size(), is_by_time ? 10'000 : 20));
              json.key(name).list(rows,
                                  [&, way = by](const Tally& one) { write_tally(json, one, way); });
            }
          })};
}

Response site(Archive& archive, const Request& request) {
  Parameters parameters(request);
  SummaryRequest wanted{
      .clock = parameters.take_clock(),
      .now = std::chrono::system_clock::now(),
      .most_clients = static_cast<std::size_t>(parameters.take_number("clients", 10))};
  wanted.query = parameters.take_query(wanted.clock);
  return {.body = site_summary(archive, wanted)};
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
            write_events(json, "incidents", archive.incidents(time - kStillOpen, 0));
            json.member("has_stopped", archive.has_stopped());
          })};
}

Response incidents(Archive& archive, const Request& request) {
  const std::int64_t skipped = Parameters(request).take_number("after", 0);
  const std::vector<std::string> found = archive.incidents({}, skipped);
  return {.body = json_object([&](JsonBuilder& json) {
            write_events(json, "incidents", found);
            json.member("next",
                        found.size() == Archive::kMostIncidents
                            ? Maybe<std::string>(std::to_string(skipped + std::ssize(found)))
                            : std::nullopt);
          })};
}

Response incident(const Archive::Incident& incident) {
  LoadSeries load;
  Timestamp from;
  Timestamp to;
  JsonLines events([&](Timestamp time, const Event& event, Text /*sensor*/) {
    if (const auto* own = std::get_if<IncidentEvent>(&event)) {
      from = own->start_time - 1min;
      to = own->start_time + from_seconds(own->duration_s) + 1min;
    } else {
      load.add(time, std::get<LinkEvent>(event));
    }
  });
  events.read(incident.event);
  for (const std::string& line : incident.loads) {
    events.read(line);
  }
  return {.body = json_object([&](JsonBuilder& json) {
            json.members_of(incident.event);
            load.write(json.key("load"), from, to, kMostPoints);
          })};
}

Response phones(Archive& archive, const Request& request) {
  const std::vector<std::string> found =
      find_phones(archive, Parameters(request).take_query(), false);
  return {.body = json_object([&](JsonBuilder& json) { write_events(json, "phones", found); })};
}

Response call(const Archive::Call& call) {
  const Timeline points = thinned(call.timeline, std::ssize(call.timeline) / kMostPoints + 1);
  return {.body = json_object([&](JsonBuilder& json) {
            const auto write_details = [&](Text name, EventType type) {
              JsonLines details([&](Timestamp time, const Event& event, Text sensor) {
                if (type_of(event) == type) {
                  type == EventType::kLink ? write_load(json, time, std::get<LinkEvent>(event))
                                           : json.embed(json_line(time, event, sensor));
                }
              });
              json.key(name).list(call.details, [&](Text detail) { details.read(detail); });
            };
            json.members_of(call.event);
            write_details("alerts", EventType::kAlert);
            write_details("streams", EventType::kStreamEnd);
            json.key("timeline").list(points, [&](const auto& point) { write_point(json, point); });
            write_details("link", EventType::kLink);
            json.member("alerts_left_out", call.alerts_left_out);
            json.member("streams_left_out", call.streams_left_out);
            write_details("evidence", EventType::kEvidence);
          })};
}

Response view(Archive& archive, const std::string& id, const Archive::Call& call) {
  Report report;
  ReportPage::Origin origin;
  replay(call, report, report, origin);
  return {.body = json_object([&](JsonBuilder& json) {
            json.key("event").embed(call.event);
            json.key("view").embed(ReportPage(report).worst_call_json());
            if (archive.packet_folder()) {
              json.member("has_packets", archive.packets_of(id).has_value());
            }
          })};
}

Response report(const Archive::Call& call) {
  Report report;
  ReportPage::Origin origin{.inputs = {"the history"}};
  replay(call, report, report, origin);
  return {200,
          "text/html",
          ReportPage(report).html(origin),
          {{"Content-Disposition",
            fmt::format(R"(attachment; filename="{}.html")", file_name_of(call.event))}}};
}

Response packets(Archive& archive, const std::string& id, const Archive::Call& call) {
  std::ifstream file(archive.packets_of(id).value_or(""), std::ios::binary);
  if (!file) {
    return error(404, "this call's packets were not kept; monitor --keep-packets does that");
  }
  return {200,
          "application/x-pcapng",
          {std::istreambuf_iterator<char>(file), {}},
          {{"Content-Disposition",
            fmt::format(R"(attachment; filename="{}.pcapng")", file_name_of(call.event))}}};
}

}  // namespace mediatap::api
