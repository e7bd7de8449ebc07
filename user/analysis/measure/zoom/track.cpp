#include "analysis/measure/zoom/track.hpp"

#include <cstdlib>

namespace mediatap {

bool Track::continues(const Track& earlier) const {
  // What was under way on the old path may be lost, or may still arrive.
  constexpr int kMostInFlight = 256;
  constexpr Duration kLongestOverlap = 500ms;
  constexpr Duration kTolerance = 1s;
  const Duration pause = first.time - earlier.last.time;
  return ssrc == earlier.ssrc && direction == earlier.direction && clock_hz != 0 &&
         pause > -kLongestOverlap &&
         std::abs(static_cast<std::int16_t>(first.sequence - earlier.last.sequence)) <=
             kMostInFlight &&
         abs(ClockRate(clock_hz).duration_of(first.sent - earlier.last.sent) - pause) < kTolerance;
}

}  // namespace mediatap
