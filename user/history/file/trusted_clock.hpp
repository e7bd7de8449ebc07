#pragma once

#include "events/time.hpp"

namespace mediatap {

/// The time by which a live history ages. It runs at the pace of the monotonic clock, and follows a
/// leap of the system's clock only after that has held for a day, so a wrong one deletes nothing.
class TrustedClock {
 public:
  /// What the history keeps from one run to the next.
  struct State {
    Timestamp time;
    Duration doubted{};  ///< for how long the system's clock has disagreed
  };

  explicit TrustedClock(State state) : state_(state) {}

  /// The system's clock shows `shown`, and `passed` has gone by since the last call.
  void advance(Timestamp shown, Duration passed);

  /// The earlier of the two clocks.
  Timestamp now() const { return std::min(state_.time, shown_); }
  /// Whether something that has just happened may bear this time.
  bool believes(Timestamp time) const;
  const State& state() const { return state_; }

 private:
  State state_;
  Timestamp shown_;
};

}  // namespace mediatap
