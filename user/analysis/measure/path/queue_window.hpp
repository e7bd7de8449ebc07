#pragma once

#include <utility>

#include "analysis/measure/readings.hpp"

namespace mediatap {

/// One direction's packets that waited in a queue for longer than a receiver's buffer holds.
class QueueWindow {
 public:
  void add(Duration delay, bool is_late) {
    ++(is_late ? second_.lost : second_.arrived);
    peak_ = std::max(peak_, delay);
  }

  void close_second(EncryptedReading& reading) {
    window_.push(std::exchange(second_, {}));
    reading.late = window_;
    reading.longest_wait = peak_;
    peak_ = window_.share(false).lost > 0 ? peak_ : 0s;
  }

 private:
  LossWindow window_;
  LossWindow::Second second_;
  Duration peak_{};
};

}  // namespace mediatap
