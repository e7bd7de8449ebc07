#pragma once

#include <algorithm>
#include <utility>

#include "analysis/measure/quality/loss_window.hpp"

namespace mediatap {

/// Finds an outage as it ends: one direction was silent, and its numbers went on meanwhile. That
/// needs no control traffic, and catches those too short for a silence to mean anything.
class BreakWatch {
 public:
  /// Once a second. Returns the length of a break that has just ended.
  Maybe<Duration> close_second(const LossWindow::Second& second) {
    if (second.arrived == 0) {
      ++empty_seconds_;
      return std::nullopt;
    }
    const auto empty = static_cast<float>(std::exchange(empty_seconds_, 0));
    const auto arrived = static_cast<float>(second.arrived);
    const float rate = std::exchange(rate_, std::max(arrived, rate_ * 0.9F));
    pauses_ += empty > 0 && second.lost == 0 && pauses_ < kPausesOfSuppression ? 1 : 0;
    // A sender that suppresses silence is often quiet, so only its numbers tell how long it was cut
    // off.
    if (pauses_ == kPausesOfSuppression && static_cast<float>(second.lost) < rate * kLongestRoamS) {
      return std::nullopt;
    }
    // A pause with a few packets lost at its edge is no break.
    if (empty < kFewestEmptySeconds || rate == 0 || second.lost < kFewestLost ||
        static_cast<float>(second.lost) < std::min(rate * empty / 8, rate * kFewestEmptySeconds)) {
      return std::nullopt;
    }
    return from_seconds(std::clamp(static_cast<float>(second.lost) / rate, empty, empty + 2));
  }

  /// Whole seconds without a packet, since the last one.
  int empty_seconds() const { return rate_ > 0 ? empty_seconds_ : 0; }

 private:
  /// Every break of 3 s holds these.
  static constexpr float kFewestEmptySeconds = 2;
  static constexpr std::int32_t kFewestLost = 15;
  static constexpr int kPausesOfSuppression = 3;
  static constexpr float kLongestRoamS = 0.75F;

  int empty_seconds_ = 0;
  int pauses_ = 0;  // in which no number went missing
  float rate_ = 0;  // the recent peak, in packets a second
};

}  // namespace mediatap
