#include "analysis/measure/rtp/gaps.hpp"

#include <algorithm>
#include <cmath>

namespace mediatap {
namespace {

constexpr double kCycle = 65'536;
/// Too few to be worth a doubt.
constexpr int kFewNumbers = 4;
/// A queue can hold this much, lose some of it, and let the rest go at once.
constexpr double kQueueS = 1;
constexpr double kUnevennessS = 0.06;
/// The timestamps of video with B-frames run back and forth by less than this.
constexpr double kFrameReorderingS = 0.5;
/// Two paths of one call differ by less.
constexpr Duration kSkew = 100ms;

int steps_between(std::uint16_t from, std::uint16_t to) {
  return static_cast<std::int16_t>(to - from);
}

}  // namespace

Gap judge_by_time(const Step& step, const Pace& pace) {
  const double waited = to_seconds(step.waited);
  const double played = to_seconds(pace.clock.duration_of(step.ticks));
  const double rate = pace.packets_per_second;
  const bool clock_ran_on = std::abs(played - waited) <= 2 * kQueueS + waited / 2;

  // A long break of a fast stream takes the numbers round their cycle.
  if (const double due = waited * rate; clock_ran_on && due > kCycle / 2) {
    const double numbers = step.numbers + kCycle * std::round((due - step.numbers) / kCycle);
    if (numbers > due / 2) {
      return {Gap::Kind::kSkip, static_cast<std::int64_t>(numbers)};
    }
  }
  if (step.numbers <= 0) {
    // A late packet or a duplicate has the old timestamp that goes with its old number.
    const double age = -step.numbers / rate;
    const bool is_newer = played > 0 && (!pace.in_bursts || age > kFrameReorderingS);
    return {is_newer || played < -(4 * age + 60) ? Gap::Kind::kLeap : Gap::Kind::kBySize};
  }
  const bool timestamps_agree = pace.in_bursts || 2 * played * rate >= step.numbers;
  const double sendable = rate * (2 * waited + (timestamps_agree ? kQueueS : kUnevennessS));
  return step.numbers <= kFewNumbers || (clock_ran_on && step.numbers <= sendable + kFewNumbers)
             ? Gap{Gap::Kind::kSkip, step.numbers}
             : Gap{Gap::Kind::kLeap};
}

int filled_by(const Run& run, const Hole& hole) {
  if (run.to < hole.from - kSkew) {
    return 0;
  }
  const bool began_in_it = run.from >= hole.from - kSkew;
  const Duration pause = hole.to - hole.from;
  const bool stood_in =
      began_in_it && !run.is_other_media && pause > 2 * kSkew && 2 * (run.to - run.from) > pause;
  // Another source's numbers may meet the hole's by chance, so its time counts first.
  if (stood_in && run.ssrc != hole.ssrc) {
    return hole.numbers;
  }
  const int first = began_in_it ? steps_between(hole.after, run.first) : 1;
  const int last = steps_between(hole.after, run.last);
  if (last >= 1 && first <= hole.numbers &&
      (run.ssrc == hole.ssrc || (last <= hole.numbers && !run.is_other_media))) {
    return std::min(last, hole.numbers) - std::max(first, 1) + 1;
  }
  return stood_in ? hole.numbers : 0;
}

}  // namespace mediatap
