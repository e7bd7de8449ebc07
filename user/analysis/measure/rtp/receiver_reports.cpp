#include "analysis/measure/rtp/receiver_reports.hpp"

#include <algorithm>
#include <utility>

namespace mediatap {
namespace {

/// Reports that come more often are pooled, so that a few packets are no large share.
constexpr Duration kShortestPeriod = 2500ms;
constexpr Duration kStale = 10s;  // twice the usual interval
/// No call that anybody stays in has more.
constexpr Duration kMostJitter = 2s;
constexpr Duration kLongestRtt = 10s;
/// Reordered packets that can be on their way as a report is made.
constexpr std::int64_t kInFlight = 32;
/// A receiver's clock may tick this coarsely.
constexpr Duration kClockStep = 20ms;
/// Up to this, it does no harm if a delay in whole seconds was rounded.
constexpr Duration kLongestRoundedRtt = 80ms;
constexpr int kMostCoarseDelays = 3;

std::int64_t growth(Count now, Count before) { return static_cast<std::int64_t>(now - before); }

}  // namespace

ReceiverReports::Finding ReceiverReports::add(const ReportBlock& block, const Seen& seen,
                                              Timestamp now) {
  Finding finding;
  if (believes_loss_ && !std::exchange(is_starting_over_, false)) {
    finding = last_ ? add_next(block, seen) : add_first(block, seen);
  }
  open_.share += {static_cast<std::int64_t>(finding.lost_beyond),
                  std::max<std::int64_t>(growth(seen.packets, seen_.packets), 0)};
  open_.to = now;
  if (!last_) {
    // Its period is not known, only that it has ended.
    open_.from = now - kShortestPeriod;
  }
  if (now - open_.from >= kShortestPeriod) {
    latest_ = std::exchange(open_, {.from = now});
  }
  last_ = block;
  seen_ = seen;
  return finding;
}

/// The count may cover time before the monitor was watching. It does not if the fraction, which
/// covers only the last period and is rounded down to 1/256, accounts for it.
ReceiverReports::Finding ReceiverReports::add_first(const ReportBlock& block, const Seen& seen) {
  const Count sent = seen.packets + seen.missing;
  const auto lost = static_cast<Count>(std::max(block.packets_lost, 0));
  if (static_cast<double>(lost) > (block.fraction_lost + 1 / 256.0) * static_cast<double>(sent) ||
      !seen.is_exact) {
    return {};
  }
  const Count denied = excess(seen.missing, lost + seen.duplicates + seen.reordered);
  return {excess(lost, seen.missing + seen.excused + seen.reordered),
          GapCheck{sent, seen.missing, denied}};
}

ReceiverReports::Finding ReceiverReports::add_next(const ReportBlock& block, const Seen& seen) {
  const std::int64_t lost = block.packets_lost - last_->packets_lost;
  const std::int64_t expected =
      static_cast<std::int32_t>(block.highest_sequence - last_->highest_sequence);
  const std::int64_t passed = growth(seen.packets, seen_.packets);
  const std::int64_t missed = growth(seen.missing, seen_.missing);
  const std::int64_t duplicates = growth(seen.duplicates, seen_.duplicates);
  // A receiver counts a packet lost until it comes, and may count any number that was skipped.
  const std::int64_t reordered = growth(seen.reordered, seen_.reordered);
  const std::int64_t excused = growth(seen.excused, seen_.excused);
  const std::int64_t excuses = excused + std::exchange(unused_excuses_, excused);

  // More than were sent, by its own numbers and by the monitor's.
  if (lost > std::max(expected, passed + missed + excuses)) {
    believes_loss_ = false;
    return {};
  }
  // It has started its counts anew.
  if (expected < 0 || lost < -(duplicates + reordered + passed) ||
      lost > 2 * passed + missed + excuses) {
    balance_ = 0;
    return {};
  }
  balance_ += lost - missed;
  const std::int64_t used = std::clamp<std::int64_t>(balance_, 0, excuses);
  unused_excuses_ = std::min(unused_excuses_, excuses - used);
  balance_ -= used;
  const std::int64_t beyond = std::max<std::int64_t>(balance_ - std::min(reordered, kInFlight), 0);
  balance_ -= beyond;
  if (!seen.is_exact) {
    return {static_cast<Count>(beyond)};
  }
  const auto gaps = static_cast<Count>(std::max<std::int64_t>(missed, 0));
  const auto surplus = static_cast<Count>(std::max<std::int64_t>(-balance_, 0));
  balance_ = std::max<std::int64_t>(balance_, 0);
  const Count denied = lost < 0 ? 0 : std::min(excess(surplus, duplicates + reordered), gaps);
  return {static_cast<Count>(beyond), GapCheck{static_cast<Count>(passed) + gaps, gaps, denied}};
}

void ReceiverReports::add_jitter(Duration reported, Maybe<Duration> peak) {
  // A receiver takes a leap of the sender's clock for jitter, and is no liar for that.
  believes_jitter_ &= reported <= kMostJitter || !peak;
  const Maybe<Duration> before =
      std::exchange(jitter_, reported <= kMostJitter ? Maybe<Duration>(reported) : std::nullopt);
  const Duration beyond = peak && jitter_ ? std::max<Duration>(reported - *peak, 0s) : 0s;
  const bool has_grown = !before || reported > *before;
  has_only_grown_ &= has_grown;
  // Some receivers add up their jitter, or the sender's pauses. Real jitter shows in the round
  // trip.
  const bool is_alone = lowest_rtt_ != Duration::max()
                            ? has_grown &&
                                  4 * (std::ranges::max(recent_rtts_) - lowest_rtt_) < beyond &&
                                  latest_.share.percent() == 0
                            : has_only_grown_;
  jitter_beyond_ = {is_alone && before ? 0s : beyond, jitter_beyond_[0]};
}

Maybe<Duration> ReceiverReports::round_trip(const ReportBlock& block, Duration age, Duration most) {
  const Duration rtt = age - block.held;
  believes_delay_ &= rtt > -kClockStep;
  if (!believes_delay_ || block.held == 0s) {  // zero may be a delay that is left out
    return std::nullopt;
  }
  // A clock of milliseconds gives a whole second now and then, and always where both ends' timers
  // run in step. One of whole seconds adds up to a second to each round trip.
  has_fine_clock_ |= block.held % 1s != 0s;
  if (!has_fine_clock_ && rtt > kLongestRoundedRtt) {
    believes_delay_ = ++coarse_delays_ < kMostCoarseDelays;
    return std::nullopt;
  }
  if (rtt > std::min(most, kLongestRtt)) {
    return std::nullopt;
  }
  recent_rtts_ = {std::max<Duration>(rtt, 0s), recent_rtts_[0]};
  lowest_rtt_ = std::min(lowest_rtt_, recent_rtts_[0]);
  return recent_rtts_[0];
}

Maybe<ReceiverReports::Period> ReceiverReports::latest(Timestamp now) const {
  return knows_loss() && now - latest_.to < kStale ? Maybe<Period>(latest_) : std::nullopt;
}

}  // namespace mediatap
