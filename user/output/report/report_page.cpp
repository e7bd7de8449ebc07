/// The report's data as JSON, set into the page.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <vector>

#include "output/report/assets.hpp"
#include "output/report/report.hpp"
#include "output/text/json_text.hpp"
#include "report_html.embedded.hpp"
#include "report_js.embedded.hpp"

namespace mediatap {
namespace {

using json::list;

/// Shared between all calls, so that the page stays small enough to open and to attach.
constexpr std::size_t kPointsInAll = 100'000;

void fill(std::string& page, Text mark, Text content) {
  page.replace(page.find(mark), mark.size(), content);
}

}  // namespace

std::string Report::call_json(const CallList::Entry& entry, std::size_t most_points) const {
  const KeptCall& call = *entry.call;
  std::vector<const Series*> series;
  if (const auto found = series_.find(entry.id); found != series_.end()) {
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
  if (const auto found = left_out_.find(entry.id); found != left_out_.end()) {
    facts.push_back(found->second);
  }
  while (static_cast<std::size_t>((call.end - call.start) / 1s >> shift) > most_points) {
    ++shift;
  }
  return fmt::format(
      R"({{"title":{},"client":{},"name":{},"server":{},"service":{},"side":{},"trouble":{},"verdict":{},"summary":{},"blind":{},"start":{},"end":{},"step":{},"codecs":{},"mos":{},"sides":[["LAN",{},{},{}],["WAN",{},{},{}]],"packets":[{},{}],"alerts":{},"streams":{},"points":{},"parties":{},"facts":{},"ladder":{},"load":{}}})",
      json::of(call.title()), json::of(call.client.ip), json::of(call.client_name),
      json::of(call.server.ip), json::of(call.service_title()), json::of(call.side),
      json::of(call.problem), json::of(call.verdict), json::of(call.summary),
      json::of(call.blind_spot_words()), json::of(call.start), json::of(call.end),
      std::int64_t{1} << shift, list(entry.codecs), json::of(call.mos), json::of(call.lan_rtt_ms),
      json::count(call.up.lost), json::count(call.down.lost_beyond), json::of(call.wan_rtt_ms),
      json::count(call.up.lost_beyond), json::count(call.down.lost),
      call.up.packets + call.up.lost.value_or(0), call.down.packets + call.down.lost.value_or(0),
      list(entry.alerts,
           [&](const CallList::Alert& alert) {
             return fmt::format(R"({{"start":{},"end":{},"words":{}}})", json::of(alert.start),
                                json::of(alert.end.value_or(call.end)), json::of(alert.words));
           }),
      list(streams,
           [](const StreamSpan& span) {
             return fmt::format(R"({{"label":{},"start":{},"end":{},"packets":{},"frames":{}}})",
                                json::of(span.label), json::of(span.start), json::of(span.end),
                                span.packets, span.frames);
           }),
      list(timeline_of(entry, shift),
           [](const TimelinePoint& point) {
             return fmt::format("[{},{}", point.second, list(point.values).substr(1));
           }),
      json::of(fmt::format("{} {} {}", call.caller, call.callee, call.sip_call_id)), list(facts),
      list(call.sip_messages), load_json(call, most_points));
}

/// Each point holds for the time up to it, in Mbit/s.
std::string Report::load_json(const KeptCall& call, std::size_t most_points) const {
  constexpr Duration kPeriod = 10s;
  const std::int64_t step =
      (call.end - call.start) / kPeriod / static_cast<std::int64_t>(most_points) + 1;
  std::vector<std::string> points;
  for (auto at = loads_.upper_bound(call.start);
       at != loads_.end() && at->first < call.end + kPeriod;
       at = loads_.upper_bound(at->first + (step - 1) * kPeriod)) {
    if (const auto& load = at->second) {
      points.push_back(fmt::format("[{},{:.3f},{:.3f}]", json::of(at->first), load->first / 1e6,
                                   load->second / 1e6));
    }
  }
  return fmt::format("[{}]", fmt::join(points, ","));
}

/// Those that have hit a call on the page.
std::string Report::incidents_json(const std::vector<const CallList::Entry*>& calls) const {
  std::set<Text> named;
  for (const CallList::Entry* entry : calls) {
    named.insert(entry->call->incident_id);
  }
  auto incidents = calls_.incidents().listed();
  if (!ranks_.empty() || !timelines_.empty()) {
    std::erase_if(incidents, [&](const auto* one) { return !named.contains(one->id); });
  }
  return list(incidents, [](const IncidentList::Entry* one) {
    return fmt::format(R"({{"start":{},"end":{},"isOpen":{},"summary":{},"place":{}}})",
                       json::of(one->start), json::of(one->end), one->is_open,
                       json::of(one->summary), json::of(one->place));
  });
}

Timeline Report::timeline_of(const CallList::Entry& entry, int shift) const {
  if (const auto given = timelines_.find(entry.id); given != timelines_.end()) {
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
  if (const auto found = series_.find(entry.id); found != series_.end()) {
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

std::vector<const CallList::Entry*> Report::shown_calls() const {
  auto calls = calls_.worst_first();
  if (!ranks_.empty()) {
    const int highest = std::ranges::max_element(ranks_, {}, [](const auto& entry) {
                          return entry.second;
                        })->second;
    std::erase_if(calls, [&](const CallList::Entry* entry) {
      return highest == 0 || ranks_.at(entry->id) < highest;
    });
  }
  return calls;
}

std::string Report::worst_call_json() const {
  const auto calls = shown_calls();
  return calls.empty() ? "null" : call_json(*calls.front(), 1000);
}

std::string Report::overall_json(const std::vector<const CallList::Entry*>& calls) const {
  const auto named = [](auto&& inner) {
    return [=](const auto& entry) {
      return fmt::format("[{},{}]", json::of(entry.first), inner(entry.second));
    };
  };
  const auto count = [](Count number) { return std::to_string(number); };
  const auto by_media = [&](const auto& histograms) {
    return list(histograms,
                named([&](const Histogram& histogram) { return list(histogram, named(count)); }));
  };
  const auto sessions = [](const auto& by_connection) {
    return list(by_connection, [](const auto& entry) {
      const VideoSessions::Session& session = entry.second;
      return fmt::format("[{},{},{},{},{}]", json::of(session.judged),
                         json::of(session.server.to_string()), json::of(session.duration_s),
                         session.bytes, json::of(session.rate_bps));
    });
  };
  // A page about some calls must not tell what everybody else watched.
  VideoSessions::Sessions videos = videos_.sessions();
  std::erase_if(videos, [&](const auto& client) {
    return !ranks_.empty() && std::ranges::none_of(calls, [&](const auto* one) {
      return one->call->client.ip == client.first;
    });
  });
  return fmt::format(R"("distributions":{},"codecs":{},"videos":{})",
                     list(distributions_, named(by_media)), list(streams_by_codec_, named(count)),
                     list(videos, named(sessions)));
}

std::string Report::html(const Origin& origin) const {
  const auto calls = shown_calls();
  const std::size_t most_points =
      std::clamp<std::size_t>(kPointsInAll / (calls.size() + 1), 8, 1000);
  std::vector<std::string> warnings = origin.warnings;
  if (records_dropped_ > 0) {
    warnings.push_back(fmt::format("The sensor dropped {} records, so rates and frames have gaps.",
                                   records_dropped_));
  }
  const std::string data =
      fmt::format(R"({{"inputs":{},"sensors":{},"warnings":{},"calls":{},"incidents":{},{}}})",
                  list(origin.inputs), list(origin.sensors), list(warnings),
                  list(calls,
                       [&](const CallList::Entry* entry) {
                         // A troubled call keeps its detail, since that is the one that will be
                         // opened.
                         return call_json(*entry, entry->call->is_good()
                                                      ? most_points
                                                      : std::max<std::size_t>(most_points, 100));
                       }),
                  incidents_json(calls), overall_json(calls));
  // From the last mark to the first, so that no content is searched for marks.
  std::string page(embedded::kReportHtml);
  fill(page, "/*REPORT_JS*/", embedded::kReportJs);
  fill(page, "/*SHARED_JS*/", shared_script());
  fill(page, "/*DATA*/", data);
  fill(page, "/*STYLE*/", shared_style());
  return page;
}

}  // namespace mediatap
