#pragma once

#include <optional>
#include <utility>

#include "analysis/measure/quality/clock_rate.hpp"

namespace mediatap {

/// Interarrival jitter (RFC 3550, section 6.4.1).
class JitterEstimator {
 public:
  explicit JitterEstimator(ClockRate clock) : clock_(clock) {}

  /// `after_silence`: the packet starts a talk spurt.
  [[gnu::always_inline]] void add(Timestamp arrival, RtpTimestamp sent,
                                  bool after_silence = false) {
    const Duration waited = arrival - std::exchange(last_arrival_, arrival);
    const Duration step = clock_.duration_of(sent - std::exchange(last_sent_, sent));
    const Duration later = waited - step;
    const Duration change = abs(later);
    if (std::exchange(has_last_, true) &&
        (change < kSlip || (change < kLeap && !after_silence && abs(step) <= kLongStep)))
        [[likely]] {
      jitter_ += (change - jitter_) / 16;
      has_jitter_ = true;
      transit_change_ += later;
    }
  }

  /// The next packet is not compared with the last one, because the sender's clock has moved.
  void skip_gap() { has_last_ = false; }

  /// By how much the transit time has grown since the last call.
  Duration take_transit_change() { return std::exchange(transit_change_, {}); }

  /// Empty until two packets have arrived.
  std::optional<Duration> jitter() const {
    return has_jitter_ ? std::optional(jitter_) : std::nullopt;
  }
  /// The same in two parts, for each packet. GCC builds an optional in memory and then stalls on
  /// it.
  bool has_jitter() const { return has_jitter_; }
  Duration jitter_or_zero() const { return jitter_; }
  ClockRate clock() const { return clock_; }

 private:
  /// No network that can carry a call changes its delay this much between two packets. The
  /// sender's clock has leapt, or has stood still during a hold.
  static constexpr Duration kLeap = 2s;
  /// Around a silence or a long step, far less is already more likely the sender than the network.
  static constexpr Duration kSlip = 200ms;
  static constexpr Duration kLongStep = 500ms;

  ClockRate clock_;
  Timestamp last_arrival_;
  RtpTimestamp last_sent_;
  bool has_last_ = false;
  bool has_jitter_ = false;
  Duration jitter_{};
  Duration transit_change_{};
};

}  // namespace mediatap
