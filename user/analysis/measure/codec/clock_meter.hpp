#pragma once

#include "analysis/measure/quality/clock_rate.hpp"
#include "events/field_types.hpp"

namespace mediatap {

/// Measures an RTP clock against the arrival times.
class ClockMeter {
 public:
  void add(Timestamp arrival, RtpTimestamp sent) {
    const Duration waited = arrival - last_arrival_;
    const std::int32_t ticks = sent - last_sent_;
    last_arrival_ = arrival;
    last_sent_ = sent;
    // Across a hold or a leap the two clocks need not agree.
    if (waited < kLongestPause && std::abs(std::int64_t{ticks}) < kLongestStep) {
      Span& span = opening_.time < kOpening ? opening_ : rest_;
      span.time += waited;
      span.ticks += ticks;
    }
  }

  /// The rate in use that is close to the measured one. Empty if none is, or it is too soon.
  /// `final`: no more packets will come, so a short stream must do.
  Maybe<std::uint32_t> standard_hz(bool final) const;

 private:
  static constexpr Duration kLongestPause = 2s;
  static constexpr std::int32_t kLongestStep = 200'000;
  /// A sender often starts with a burst of what it had buffered.
  static constexpr Duration kOpening = 1s;

  struct Span {
    Duration time{};
    std::int64_t ticks = 0;
  };

  Timestamp last_arrival_ = Timestamp() - kLongestPause;
  RtpTimestamp last_sent_;
  Span opening_;
  Span rest_;
};

}  // namespace mediatap
