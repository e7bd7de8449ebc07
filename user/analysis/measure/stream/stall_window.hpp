#pragma once

#include "analysis/measure/readings.hpp"

namespace mediatap {

/// One stream's stalls in the last seconds. Those of audio and video coincide, so they are never
/// added together.
class StallWindow {
 public:
  /// What, on the way to the monitor, accounts for a stall.
  enum class Cause : std::uint8_t { kNothing, kDelay, kLoss };

  void add(Duration length, Cause cause) {
    RecentStalls& stalls = cause == Cause::kNothing ? unexplained_ : explained_;
    stalls.ms.front() += static_cast<float>(to_ms(length));
    stalls.by_loss = cause == Cause::kLoss;
  }

  void close_second(StreamReading& reading) {
    reading.unexplained_stalls = unexplained_;
    reading.explained_stalls = explained_;
    for (RecentStalls* stalls : {&unexplained_, &explained_}) {
      stalls->ms = {0, stalls->ms[0], stalls->ms[1]};
    }
  }

 private:
  RecentStalls unexplained_;
  RecentStalls explained_;
};

}  // namespace mediatap
