/// The report's data as JSON, set into the page.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <vector>

#include "chart_js.embedded.hpp"
#include "output/report/report.hpp"
#include "output/text/escape.hpp"
#include "report_html.embedded.hpp"
#include "report_js.embedded.hpp"

namespace mediatap {
namespace {

/// Shared between all calls, so that the page stays small enough to open and to attach.
constexpr std::size_t kPointsInAll = 100'000;

std::string json(Text text) {
  TextBuffer out;
  put_json_string(out, text);
  return std::string(out.text());
}
std::string json(const std::string& text) { return json(Text(text)); }
std::string json(const Address& address) { return json(address.to_string()); }
std::string json(Timestamp time) {
  return fmt::format("{:.3f}", to_seconds(time.time_since_epoch()));
}
std::string json(Maybe<double> value) { return value ? fmt::format("{:.6g}", *value) : "null"; }
std::string json_count(Maybe<Count> value) { return value ? std::to_string(*value) : "null"; }

std::string list(const auto& items, auto&& to_json) {
  std::string out = "[";
  for (const auto& item : items) {
    out.append(out.size() > 1 ? "," : "").append(to_json(item));
  }
  return out + "]";
}

std::string list(const auto& items) {
  return list(items, [](const auto& item) { return json(item); });
}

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
  while (static_cast<std::size_t>((call.end - call.start) / 1s >> shift) > most_points) {
    ++shift;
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
  for (const Series* one : series) {
    for (const auto& [slot, point] : one->thinned_to(shift)) {
      sums[slot].sample.add(point.sample);
      add_rate(sums[slot].up_kbps, point.up_bps.value());
      add_rate(sums[slot].down_kbps, point.down_bps.value());
    }
  }
  return fmt::format(
      R"({{"title":{},"client":{},"verdict":{},"summary":{},"blind":{},"start":{},"end":{},"step":{},"codecs":{},"mos":{},"sides":[["LAN",{},{},{}],["WAN",{},{},{}]],"packets":[{},{}],"alerts":{},"streams":{},"points":{}}})",
      json(call.title()), json(call.client.ip), json(call.verdict), json(call.summary),
      json(call.blind_spot_words()), json(call.start), json(call.end), std::int64_t{1} << shift,
      list(entry.codecs), json(call.mos), json(call.lan_rtt_ms), json_count(call.up.lost),
      json_count(call.down.lost_beyond), json(call.wan_rtt_ms), json_count(call.up.lost_beyond),
      json_count(call.down.lost), call.up.packets + call.up.lost.value_or(0),
      call.down.packets + call.down.lost.value_or(0),
      list(entry.alerts,
           [&](const CallList::Alert& alert) {
             return fmt::format(R"({{"start":{},"end":{},"words":{}}})", json(alert.start),
                                json(alert.end.value_or(call.end)), json(alert.words));
           }),
      list(streams,
           [](const StreamSpan& span) {
             return fmt::format(R"({{"label":{},"start":{},"end":{},"packets":{},"frames":{}}})",
                                json(span.label), json(span.start), json(span.end), span.packets,
                                span.frames);
           }),
      list(sums, [shift](const auto& slot) {
        const auto& [sample, up, down] = slot.second;
        return fmt::format("[{},{},{},{},{},{},{},{},{}]", (slot.first + 1) << shift,
                           json(sample.frame_rate_fps.value()), json(up), json(down),
                           json(sample.jitter_ms), json(sample.lan_loss_percent()),
                           json(sample.wan_loss_percent()), json(sample.lan_rtt_ms.value()),
                           json(sample.wan_rtt_ms.value()));
      }));
}

std::string Report::overall_json() const {
  const auto named = [](auto&& inner) {
    return [=](const auto& entry) {
      return fmt::format("[{},{}]", json(entry.first), inner(entry.second));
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
      return fmt::format("[{},{},{},{},{}]", json(session.judged), json(session.server.to_string()),
                         json(session.duration_s), session.bytes, json(session.rate_bps));
    });
  };
  return fmt::format(R"("distributions":{},"codecs":{},"videos":{})",
                     list(distributions_, named(by_media)), list(streams_by_codec_, named(count)),
                     list(videos_.sessions(), named(sessions)));
}

std::string Report::html(const Origin& origin) const {
  const auto calls = calls_.worst_first();
  const std::size_t most_points =
      std::clamp<std::size_t>(kPointsInAll / (calls.size() + 1), 8, 1000);
  std::vector<std::string> warnings = origin.warnings;
  if (records_dropped_ > 0) {
    warnings.push_back(fmt::format("The sensor dropped {} records, so rates and frames have gaps.",
                                   records_dropped_));
  }
  const std::string data =
      fmt::format(R"({{"inputs":{},"sensors":{},"warnings":{},"calls":{},{}}})",
                  list(origin.inputs), list(origin.sensors), list(warnings),
                  list(calls,
                       [&](const CallList::Entry* entry) {
                         // A troubled call keeps its detail, since that is the one that will be
                         // opened.
                         return call_json(*entry, entry->call->is_good()
                                                      ? most_points
                                                      : std::max<std::size_t>(most_points, 100));
                       }),
                  overall_json());
  // From the last mark to the first, so that no content is searched for marks.
  std::string page(embedded::kReportHtml);
  fill(page, "/*REPORT_JS*/", embedded::kReportJs);
  fill(page, "/*CHART_JS*/",
       embedded::kChartJs.substr(0, embedded::kChartJs.find("//# sourceMappingURL")));
  fill(page, "/*DATA*/", data);
  return page;
}

}  // namespace mediatap
