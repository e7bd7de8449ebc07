#include "output/calls/timeline.hpp"

#include <utility>

namespace mediatap {

Maybe<TimelinePoint> TimelineMaker::add(Timestamp time, const StreamEvent& event) {
  const Maybe<TimelinePoint> finished = move_to(time);
  sample_.add(event);
  return finished;
}

Maybe<TimelinePoint> TimelineMaker::add(Timestamp time, const FlowEvent& event) {
  const Maybe<TimelinePoint> finished = move_to(time);
  sample_.add(event);
  if (event.up.bitrate_bps && event.down.bitrate_bps) {
    ticks_ += std::exchange(last_tick_, time) != time ? 1 : 0;
    up_bps_ += *event.up.bitrate_bps;
    down_bps_ += *event.down.bitrate_bps;
  }
  return finished;
}

Maybe<TimelinePoint> TimelineMaker::move_to(Timestamp time) {
  const std::int64_t second =
      std::chrono::ceil<std::chrono::seconds>(time).time_since_epoch().count();
  if (second == second_) {
    return std::nullopt;
  }
  const Maybe<TimelinePoint> finished = take();
  second_ = second;
  return finished;
}

Maybe<TimelinePoint> TimelineMaker::take() {
  if (second_ == 0) {
    return std::nullopt;
  }
  const auto kilobits = [this](double bps) {
    return ticks_ > 0 ? Maybe<double>(bps / ticks_ / 1000) : std::nullopt;
  };
  const auto point = TimelinePoint::of(second_, sample_, kilobits(up_bps_), kilobits(down_bps_));
  *this = {};
  return point;
}

Timeline thinned(const Timeline& timeline, std::int64_t step) {
  Timeline fewer;
  std::array<CallSample::Mean, TimelinePoint::kNames.size()> means;
  for (const TimelinePoint& point : timeline) {
    const std::int64_t end = (point.second + step - 1) / step * step;
    if (fewer.empty() || fewer.back().second != end) {
      fewer.push_back({end});
      means = {};
    }
    for (std::size_t i = 0; i < means.size(); ++i) {
      Maybe<double>& value = fewer.back().values[i];
      means[i].add(point.values[i]);
      value = TimelinePoint::kNames[i] == "jitter_ms" ? std::max(value, point.values[i])
                                                      : means[i].value();
    }
  }
  return fewer;
}

}  // namespace mediatap
