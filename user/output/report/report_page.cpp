#include "output/report/report_page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <vector>

#include "output/report/assets.hpp"
#include "output/text/json_builder.hpp"
#include "report_html.embedded.hpp"
#include "report_js.embedded.hpp"

namespace mediatap {
namespace {

/// Shared between all calls, so that the page stays small enough to open and to attach.
constexpr std::size_t kPointsInAll = 100'000;
/// Of one call. An hour has one for each second.
constexpr std::size_t kMostPoints = 4000;

/// As an array of [key, value], which keeps its order and may have numbers for keys.
void write_pairs(JsonBuilder& json, const auto& map, auto&& write_value) {
  json.list(map, [&](const auto& entry) {
    json.array([&] {
      json.value(entry.first);
      write_value(entry.second);
    });
  });
}

void write_counts(JsonBuilder& json, const auto& counts) {
  write_pairs(json, counts, [&](Count count) { json.value(count); });
}

/// The members that come from the call's latest event and say who talked, and how it went.
void write_heading(JsonBuilder& json, const KeptCall& call) {
  json.member("title", call.title());
  json.member("client", call.client.ip);
  json.member("name", call.client_name);
  json.member("server", call.server.ip);
  json.member("service", call.service_title());
  json.member("side", call.side);
  json.member("place", call.place);
  json.member("trouble", call.problem);
  json.member("verdict", call.verdict);
  json.member("standing", call.standing);
  json.member("summary", call.summary);
  json.member("blind", call.blind_spot_words());
  json.member("start", call.start);
  json.member("end", call.end);
  json.key("findings").list(call.findings);
  json.key("incidents").list(call.incident_ids);
  json.member("hasPbx", call.has_pbx);
  json.member("uplink", call.uplink);
  json.member("cause", call.cause);
  json.key("ceiling").tuple(call.congested_direction, call.ceiling_bps);
}

/// A side has its round trip, and its losses up and down.
void write_figures(JsonBuilder& json, const KeptCall& call) {
  json.member("mos", call.mos);
  json.key("sides").array([&] {
    json.tuple("LAN", call.lan_rtt_ms, call.up.lost, call.down.lost_beyond);
    json.tuple("WAN", call.wan_rtt_ms, call.up.lost_beyond, call.down.lost);
  });
  json.key("packets").tuple(call.up.packets + call.up.lost.value_or(0),
                            call.down.packets + call.down.lost.value_or(0));
}

void write_alerts(JsonBuilder& json, const CallList::Entry& entry) {
  json.list(entry.alerts, [&](const CallList::Alert& alert) {
    json.object([&] {
      json.member("start", alert.start);
      json.member("end", alert.end.value_or(entry.call->end));
      json.member("words", alert.words);
      json.member("problem", alert.problem);
      json.member("side", alert.side);
    });
  });
}

void write_points(JsonBuilder& json, const Timeline& timeline) {
  json.list(timeline, [&](const TimelinePoint& point) {
    json.array([&] {
      json.value(point.second);
      for (const Maybe<double>& value : point.values) {
        json.value(value);
      }
    });
  });
}

}  // namespace

void ReportPage::write_call(JsonBuilder& json, const CallList::Entry& entry,
                            std::size_t most_points) const {
  const KeptCall& call = *entry.call;
  std::vector<const Series*> series;
  if (const auto found = contents_.series.find(entry.id); found != contents_.series.end()) {
    for (const auto& [connection, one] : found->second) {
      series.push_back(&one);
    }
  }
  int shift = 0;
  std::vector<StreamSpan> streams;
  for (const Series* one : series) {
    shift = std::max(shift, one->shift);
    for (const auto& [key, span] : one->streams) {
      if (span.packets > 0) {
        streams.push_back(span);
        if (span.start > span.end) {
          streams.back().start = call.start;
          streams.back().end = call.end;
        }
      }
    }
  }
  std::ranges::stable_sort(streams, {}, &StreamSpan::label);
  std::vector<std::string> facts = call.facts;
  if (const auto found = contents_.left_out.find(entry.id); found != contents_.left_out.end()) {
    facts.push_back(found->second);
  }
  while (static_cast<std::size_t>((call.end - call.start) / 1s >> shift) > most_points) {
    ++shift;
  }
  json.object([&] {
    write_heading(json, call);
    json.member("step", std::int64_t{1} << shift);
    json.key("codecs").list(entry.codecs);
    write_figures(json, call);
    write_alerts(json.key("alerts"), entry);
    json.key("streams").list(streams, [&](const StreamSpan& span) {
      json.object([&] {
        json.member("label", span.label);
        json.member("start", span.start);
        json.member("end", span.end);
        json.member("packets", span.packets);
        json.member("frames", span.frames);
      });
    });
    write_points(json.key("points"), timeline_of(entry, shift));
    json.member("parties", fmt::format("{} {} {} {}", call.asserted_caller, call.caller,
                                       call.callee, call.sip_call_id));
    json.key("facts").list(facts);
    json.key("commands").list(call.commands, [&](const Commands& one) {
      json.tuple(one.words, one.script);
    });
    json.key("ladder").list(call.sip_messages);
    json.key("hops").list(call.sip_ladder);
    json.member("status", call.sip_status);
    const auto load = contents_.loads.find(call.uplink);
    json.key("load");
    load != contents_.loads.end() ? load->second.write(json, call.start, call.end, most_points)
                                  : json.array([] {});
    entry.evidence.write(json.key("evidence"), most_points);
  });
}

/// Those that have hit a call on the page.
void ReportPage::write_incidents(JsonBuilder& json,
                                 const std::vector<const CallList::Entry*>& calls) const {
  std::set<Text> named;
  for (const CallList::Entry* entry : calls) {
    named.insert(entry->call->incident_ids.begin(), entry->call->incident_ids.end());
  }
  auto incidents = contents_.calls.incidents().listed();
  if (!contents_.is_chosen.empty() || !contents_.timelines.empty()) {
    std::erase_if(incidents, [&](const auto* one) { return !named.contains(one->id); });
  }
  json.list(incidents, [&](const IncidentList::Entry* one) {
    json.object([&] {
      json.member("start", one->start);
      json.member("end", one->end);
      json.member("isOpen", one->is_open);
      json.member("summary", one->summary);
      json.member("place", one->place);
    });
  });
}

Timeline ReportPage::timeline_of(const CallList::Entry& entry, int shift) const {
  if (const auto given = contents_.timelines.find(entry.id); given != contents_.timelines.end()) {
    return thinned(given->second, std::int64_t{1} << shift);
  }
  struct Sum {
    CallSample sample;
    Maybe<double> up_kbps;
    Maybe<double> down_kbps;
  };
  const auto add_rate = [](Maybe<double>& sum, Maybe<double> bps) {
    sum = bps ? sum.value_or(0) + *bps / 1000 : sum;
  };
  std::map<std::int64_t, Sum> sums;
  if (const auto found = contents_.series.find(entry.id); found != contents_.series.end()) {
    for (const auto& [connection, series] : found->second) {
      for (const auto& [slot, point] : series.thinned_to(shift)) {
        sums[slot].sample.add(point.sample);
        add_rate(sums[slot].up_kbps, point.up_bps.value());
        add_rate(sums[slot].down_kbps, point.down_bps.value());
      }
    }
  }
  Timeline timeline;
  for (const auto& [slot, sum] : sums) {
    timeline.push_back(
        TimelinePoint::of((slot + 1) << shift, sum.sample, sum.up_kbps, sum.down_kbps));
  }
  return timeline;
}

std::vector<const CallList::Entry*> ReportPage::shown_calls() const {
  auto calls = contents_.calls.worst_first();
  if (!contents_.is_chosen.empty()) {
    std::erase_if(calls,
                  [&](const CallList::Entry* entry) { return !contents_.is_chosen.at(entry->id); });
  }
  return calls;
}

std::string ReportPage::worst_call_json() const {
  const auto calls = shown_calls();
  JsonBuilder json;
  calls.empty() ? json.null() : write_call(json, *calls.front(), kMostPoints);
  return json.text();
}

void ReportPage::write_distributions(JsonBuilder& json) const {
  write_pairs(json, contents_.distributions, [&](const auto& by_media) {
    write_pairs(json, by_media, [&](const Histogram& histogram) { write_counts(json, histogram); });
  });
}

void ReportPage::write_videos(JsonBuilder& json,
                              const std::vector<const CallList::Entry*>& calls) const {
  // A page about some calls must not tell what everybody else watched.
  VideoSessions::Sessions videos = contents_.videos.sessions();
  std::erase_if(videos, [&](const auto& client) {
    return !contents_.is_chosen.empty() && std::ranges::none_of(calls, [&](const auto* one) {
      return one->call->client.ip == client.first;
    });
  });
  write_pairs(json, videos, [&](const auto& by_connection) {
    json.list(by_connection, [&](const auto& entry) {
      const VideoSessions::Session& session = entry.second;
      json.tuple(session.judged, session.server.to_string(), session.duration_s, session.bytes,
                 session.rate_bps);
    });
  });
}

std::string ReportPage::html(const Origin& origin) const {
  const auto calls = shown_calls();
  const std::size_t most_points =
      std::clamp<std::size_t>(kPointsInAll / (calls.size() + 1), 8, kMostPoints);
  std::vector<std::string> warnings = origin.warnings;
  if (contents_.records_dropped > 0) {
    warnings.push_back(fmt::format("The sensor dropped {} records, so rates and frames have gaps.",
                                   contents_.records_dropped));
  }
  const std::string data = json_object([&](JsonBuilder& json) {
    json.key("inputs").list(origin.inputs);
    json.key("sensors").list(origin.sensors);
    json.key("warnings").list(warnings);
    json.key("calls").list(calls, [&](const CallList::Entry* entry) {
      // A troubled call keeps its detail, since that is the one that will be opened.
      write_call(json, *entry,
                 entry->call->is_good() ? most_points : std::max<std::size_t>(most_points, 100));
    });
    write_incidents(json.key("incidents"), calls);
    write_distributions(json.key("distributions"));
    write_counts(json.key("codecs"), contents_.streams_by_codec);
    write_videos(json.key("videos"), calls);
  });
  return filled(embedded::kReportHtml, {{"/*STYLE*/", shared_style()},
                                        {"/*DATA*/", data},
                                        {"/*SHARED_JS*/", shared_script()},
                                        {"/*REPORT_JS*/", embedded::kReportJs}});
}

}  // namespace mediatap
