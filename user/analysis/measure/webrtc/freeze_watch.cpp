#include "analysis/measure/webrtc/freeze_watch.hpp"

#include <algorithm>

namespace mediatap {
namespace {

constexpr std::size_t kFewestFrames = 5;
/// Bounds what a lost packet can have covered, so that a loss beside a pause is no long freeze.
constexpr Duration kQuietStep = 100ms;
/// Later than this without any loss, the sender's clock has stood still.
constexpr Duration kLongestDelay = 5s;

}  // namespace

Maybe<Duration> FreezeWatch::add(const CompleteFrame& frame, Count lost, bool was_repaired) {
  const std::size_t known = std::min(count_, shown_.size());
  std::size_t newer = 0;
  while (newer < known && frame.sent - ago(newer).sent <= 0) {
    ++newer;
  }
  Maybe<Duration> freeze;
  if (known >= kFewestFrames && newer < known && (newer == 0 || was_repaired)) {
    const Shown& before = ago(newer);
    const Duration usual = (ago(0).time - ago(known - 1).time) / (known - 1);
    const Duration step = kVideoClock.duration_of(frame.sent - before.sent);
    // How long a large frame takes to leave is the sender's choice.
    const Duration late = frame.arrival - (was_repaired ? 0s : frame.delay) - before.time - step;
    const Duration hole = std::clamp<Duration>(
        step - usual, 0s, static_cast<Duration::rep>(lost) * std::max(usual, kQuietStep));
    const Duration length =
        std::min(usual + late + hole, frame.arrival - std::max(before.time, frozen_until_));
    if (length > std::max<Duration>(3 * usual, usual + 150ms) && late < kLongestDelay) {
      freeze = length;
      frozen_until_ = frame.arrival;
    }
  }
  if (newer == known && !was_repaired) {
    restart();  // the timestamps have leapt back
    newer = 0;
  }
  if (newer == 0) {
    shown_[count_++ % shown_.size()] = {frame.sent, frame.arrival};
  }
  return freeze;
}

}  // namespace mediatap
