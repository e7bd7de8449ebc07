#include "history/file/trusted_clock.hpp"

namespace mediatap {
namespace {

constexpr Duration kTolerance = 1min;
constexpr Duration kProbation = 24h;
/// Rows wait for a slow disk, and a restart takes its time.
constexpr Duration kLongestDelay = 1h;
/// A host without a clock of its own boots in 1970.
constexpr Timestamp kEarliest = std::chrono::sys_days(2000y / 1 / 1);

}  // namespace

void TrustedClock::advance(Timestamp shown, Duration passed) {
  const bool was_set = shown_ != Timestamp() && abs(shown - shown_ - passed) > kTolerance;
  shown_ = shown;
  state_.time += passed;
  state_.doubted = was_set ? Duration() : state_.doubted + passed;
  if (abs(shown - state_.time) <= kTolerance || state_.doubted >= kProbation) {
    state_ = {shown};
  }
}

bool TrustedClock::believes(Timestamp time) const {
  return time >= kEarliest && abs(time - state_.time) <= kLongestDelay;
}

}  // namespace mediatap
