#pragma once

#include <algorithm>
#include <array>

#include "analysis/measure/quality/rate.hpp"

namespace mediatap {

/// Packets lost in one place, of those that entered it.
struct LossShare {
  std::int64_t lost = 0;  ///< negative if late packets have filled earlier gaps
  std::int64_t sent = 0;

  LossShare& operator+=(const LossShare& other) {
    lost += other.lost;
    sent += other.sent;
    return *this;
  }
  /// Quiet audio is ten packets a second, of which one or two are no trend.
  double percent() const {
    constexpr std::int64_t kFewestLost = 3;
    return lost < kFewestLost
               ? 0
               : 100 * static_cast<double>(lost) / static_cast<double>(std::max(sent, lost));
  }
};

/// One direction's loss in each of the last seconds.
class LossWindow {
 public:
  /// Three seconds hold any burst of two, wherever it starts.
  static constexpr std::size_t kSeconds = 3;

  struct Second {
    std::int32_t arrived = 0;
    std::int32_t lost = 0;
    std::int32_t lost_beyond = 0;

    LossShare share(bool beyond) const {
      return beyond ? LossShare{lost_beyond, arrived} : LossShare{lost, arrived + lost};
    }
  };

  void push(Second second) {
    std::shift_right(seconds_.begin(), seconds_.end(), 1);
    seconds_.front() = second;
  }
  LossWindow& operator+=(const LossWindow& other) {
    for (std::size_t age = 0; age < kSeconds; ++age) {
      seconds_[age].arrived += other.seconds_[age].arrived;
      seconds_[age].lost += other.seconds_[age].lost;
      seconds_[age].lost_beyond += other.seconds_[age].lost_beyond;
    }
    return *this;
  }

  const Second& second(std::size_t age) const { return seconds_[age]; }
  /// Before the monitor, or else `beyond` it.
  LossShare share(bool beyond) const {
    LossShare sum;
    for (const Second& second : seconds_) {
      sum += second.share(beyond);
    }
    return sum;
  }

 private:
  std::array<Second, kSeconds> seconds_{};  // newest first
};

}  // namespace mediatap
