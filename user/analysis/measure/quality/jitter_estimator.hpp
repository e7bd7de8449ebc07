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
  void add(Timestamp arrival, RtpTimestamp sent, bool after_silence = false) {
    if (last_) {
      const Duration step = clock_.duration_of(sent - last_->sent);
      const Duration later = arrival - last_->arrival - step;
      const Duration change = abs(later);
      if (change < (after_silence || abs(step) > kLongStep ? kSlip : kLeap)) {
        const Duration before = jitter_.value_or(Duration{});
        jitter_ = before + (change - before) / 16;
        transit_change_ += later;
      }
    }
    last_ = {arrival, sent};
  }

  /// The next packet is not compared with the last one, because the sender's clock has moved.
  void skip_gap() { last_.reset(); }

  /// By how much the transit time has grown since the last call.
  Duration take_transit_change() { return std::exchange(transit_change_, {}); }

  /// Empty until two packets have arrived.
  const std::optional<Duration>& jitter() const { return jitter_; }
  ClockRate clock() const { return clock_; }

 private:
  /// No network that can carry a call changes its delay this much between two packets. The
  /// sender's clock has leapt, or has stood still during a hold.
  static constexpr Duration kLeap = 2s;
  /// Around a silence or a long step, far less is already more likely the sender than the network.
  static constexpr Duration kSlip = 200ms;
  static constexpr Duration kLongStep = 500ms;

  struct Packet {
    Timestamp arrival;
    RtpTimestamp sent;
  };

  ClockRate clock_;
  std::optional<Packet> last_;
  std::optional<Duration> jitter_;
  Duration transit_change_{};
};

}  // namespace mediatap
