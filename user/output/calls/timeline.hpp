#pragma once

#include <array>
#include <vector>

#include "output/calls/call_sample.hpp"

namespace mediatap {

/// What a call's charts show of one period.
struct TimelinePoint {
  static constexpr auto kNames = std::to_array<Text>(
      {"frame_rate_fps", "up_kbps", "down_kbps", "jitter_ms", "lan_loss_percent",
       "wan_loss_percent", "rtt_client_ms", "rtt_server_ms"});

  static TimelinePoint of(std::int64_t second, const CallSample& sample, Maybe<double> up_kbps,
                          Maybe<double> down_kbps) {
    return {second,
            {sample.frame_rate_fps.value(), up_kbps, down_kbps, sample.jitter_ms,
             sample.lan_loss_percent(), sample.wan_loss_percent(), sample.lan_rtt_ms.value(),
             sample.wan_rtt_ms.value()}};
  }

  std::int64_t second = 0;  ///< of Unix time, at the period's end
  std::array<Maybe<double>, kNames.size()> values{};
};

using Timeline = std::vector<TimelinePoint>;

/// Turns one call's `stream` and `flow` events into a point for each second that has any.
class TimelineMaker {
 public:
  /// Each returns the point of the second before, if this event starts another.
  Maybe<TimelinePoint> add(Timestamp time, const StreamEvent& event);
  Maybe<TimelinePoint> add(Timestamp time, const FlowEvent& event);
  Maybe<TimelinePoint> take();

 private:
  Maybe<TimelinePoint> move_to(Timestamp time);

  std::int64_t second_ = 0;
  CallSample sample_;
  Timestamp last_tick_;
  int ticks_ = 0;
  double up_bps_ = 0;
  double down_bps_ = 0;
};

/// One point for each `step` seconds: the mean, and for jitter the highest.
Timeline thinned(const Timeline& timeline, std::int64_t step);

}  // namespace mediatap
