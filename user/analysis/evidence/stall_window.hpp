#pragma once

#include <algorithm>
#include <array>

#include "analysis/evidence/symptoms.hpp"

namespace mediatap {

/// One stream's stalls in the last seconds. Those of audio and video coincide, so they are never
/// added together.
class StallWindow {
 public:
  /// What on this hop accounts for a stall.
  enum class Cause : std::uint8_t { kNothing, kDelay, kLoss };

  void add(Duration length, Cause cause) {
    Stalls& stalls = cause == Cause::kNothing ? unexplained_ : explained_;
    stalls.ms.front() += static_cast<float>(to_ms(length));
    stalls.by_loss = cause == Cause::kLoss;
  }

  /// Once a second.
  void close_second(Direction direction, const ConnectionId& connection, Symptoms& symptoms) {
    for (Stalls* stalls : {&unexplained_, &explained_}) {
      auto& ms = stalls->ms;
      if (const float sum = ms[0] + ms[1] + ms[2]; sum > 0) {
        symptoms.add(
            {.problem = Problem::kStall,
             .side = stalls == &explained_ ? side_before(direction) : Side::kUnknown,
             .value = sum,
             .direction = direction,
             .from_gaps = stalls->by_loss,
             .seconds = seconds_of(ms[0]) | seconds_of(ms[1]) << 1 | seconds_of(ms[2]) << 2,
             .connection = &connection});
        ms = {0, ms[0], ms[1]};
      }
    }
  }

 private:
  struct Stalls {
    std::array<float, 3> ms{};  // by the second in which they ended, newest first
    bool by_loss = false;
  };

  static Seconds seconds_of(float ms) {
    return ms > 0 ? last_seconds(std::max(static_cast<int>(ms + 500) / 1000, 1)) : 0;
  }

  Stalls unexplained_;
  Stalls explained_;
};

}  // namespace mediatap
