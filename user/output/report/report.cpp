#include "output/report/report.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>

#include "output/text/text_buffer.hpp"

namespace mediatap {
namespace {

constexpr std::size_t kMostPoints = 1024;

double to_two_digits(double value) {
  const double unit = std::pow(10, std::floor(std::log10(std::max(value, 0.1))) - 1);
  return std::round(value / unit) * unit;
}

}  // namespace

void ReportContents::Point::add(const Point& other) {
  sample.add(other.sample);
  up_bps.add(other.up_bps);
  down_bps.add(other.down_bps);
}

/// An event's time is the end of its period.
ReportContents::Point& ReportContents::Series::at(Timestamp time) {
  if (points.size() > kMostPoints) {
    points = thinned_to(shift + 1);
    ++shift;
  }
  return points[(time - 1us).time_since_epoch() / 1s >> shift];
}

std::map<std::int64_t, ReportContents::Point> ReportContents::Series::thinned_to(
    int wider_shift) const {
  std::map<std::int64_t, Point> fewer;
  for (const auto& [slot, point] : points) {
    fewer[slot >> (wider_shift - shift)].add(point);
  }
  return fewer;
}

void Report::write(Timestamp time, const Event& event) {
  contents_.calls.write(time, event);
  std::visit([&](const auto& one) { add(time, one); }, event);
}

ReportContents::Series& Report::series_of(Text call_id, Text community_id) {
  return contents_.series[std::string(call_id)][std::string(community_id)];
}

void Report::add(Timestamp time, const StreamEvent& event) {
  const StreamIdentity& id = event.id;
  ReportContents::Series& series = series_of(id.call_id, id.community_id);
  ReportContents::StreamSpan& span = series.streams[{id.ssrc, id.direction == "up"}];
  span.label = fmt::format("{} {} {} {}", id.client().ip.to_string(),
                           id.direction == "up" ? "sends" : "receives",
                           id.media.empty() ? "media" : id.media, to_string(id.ssrc));
  if (event.ended) {
    ++contents_.streams_by_codec[std::string(id.app == "zoom" ? "Zoom" : event.codec)];
    if (span.packets == 0) {  // the log has no intervals, so its times are not known
      span.packets = event.packets;
      span.frames = event.frames.value_or(0);
    }
    return;
  }
  span.start = std::min(span.start, time - from_seconds(event.duration_s));
  span.end = std::max(span.end, time);
  span.packets += event.packets;
  span.frames += event.frames.value_or(0);
  series.at(time).sample.add(event);
  const auto kilobits =
      event.media_bitrate_bps ? Maybe<double>(*event.media_bitrate_bps / 1000) : std::nullopt;
  for (const auto& [figure, value] : {std::pair("Media bit rate (kbit/s)", kilobits),
                                      {"Frame rate (frames/s)", event.frame_rate_fps},
                                      {"Mean frame size (bytes)", event.frame_size_bytes},
                                      {"Jitter (ms)", event.jitter_ms}}) {
    if (value) {
      ++contents_.distributions[figure][std::string(id.media.empty() ? "unknown" : id.media)]
                               [to_two_digits(*value)];
    }
  }
}

void Report::add(Timestamp time, const FlowEvent& event) {
  if (!event.ended && !event.call_id.empty()) {
    ReportContents::Point& point = series_of(event.call_id, event.connection.community_id).at(time);
    point.sample.add(event);
    point.up_bps.add(event.up.bitrate_bps);
    point.down_bps.add(event.down.bitrate_bps);
  }
}

}  // namespace mediatap
