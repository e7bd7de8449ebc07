#pragma once

#include <utility>

#include "analysis/evidence/symptoms.hpp"

namespace mediatap {

/// One direction's packets that waited in a queue for longer than a receiver's buffer holds. A busy
/// machine delays a few, and a full link most.
class QueueWindow {
 public:
  void add(Duration delay, bool is_late) {
    ++(is_late ? second_.lost : second_.arrived);
    peak_ = std::max(peak_, delay);
  }

  void close_second(Direction direction, Symptoms& symptoms) {
    constexpr double kLeastPercent = 25;
    constexpr std::int64_t kFewestLate = 20;
    window_.push(std::exchange(second_, {}));
    const LossShare late = window_.share(false);
    if (late.lost >= kFewestLate && late.percent() >= kLeastPercent) {
      symptoms.add({.problem = Problem::kJitter,
                    .side = side_before(direction),
                    .value = to_ms(peak_),
                    .direction = direction,
                    .seconds = seconds_with_loss(window_, false),
                    .late_percent = late.percent()});
    }
    peak_ = late.lost > 0 ? peak_ : 0s;
  }

 private:
  LossWindow window_;
  LossWindow::Second second_;
  Duration peak_{};
};

}  // namespace mediatap
