#include "analysis/measure/quality/sequence_tracker.hpp"

#include <algorithm>

namespace mediatap {
namespace {

// Both are RFC 3550's.
constexpr int kMaxDropout = 3000;
constexpr int kMaxMisorder = 100;

constexpr std::int64_t kCycle = 1 << 16;
/// A packet from far back that ends such a silence is a restart, not a straggler.
constexpr Duration kHold = 1s;

int steps_between(std::int64_t from, std::uint16_t to) {
  return static_cast<std::int16_t>(to - from);
}

}  // namespace

SequenceTracker::Result SequenceTracker::add_near_gap(std::uint16_t sequence, RtpTimestamp sent,
                                                      Timestamp arrival, const Gap& gap) {
  if (highest_ < 0) {
    restart_at(sequence);
    return advance(0, sent, arrival);
  }
  const int steps = steps_between(highest_, sequence);
  if (gap.kind == Gap::Kind::kSkip) {
    return advance(gap.numbers, sent, arrival, gap.excused);
  }
  if (gap.kind == Gap::Kind::kLeap) {
    return is_absent(highest_ + steps) ? fill(highest_ + steps) : jump(sequence, sent, arrival);
  }
  if (steps > 0 && steps < kMaxDropout) {
    return advance(steps, sent, arrival);
  }
  const bool could_be_old = sent - highest_sent_ <= 0 && arrival - highest_arrival_ < kHold;
  if (steps <= 0 && -steps < (could_be_old ? kWindow : kMaxMisorder)) {
    return fill(highest_ + steps);
  }
  return jump(sequence, sent, arrival);
}

/// Only a second packet close behind it turns a jump into a restart.
SequenceTracker::Result SequenceTracker::jump(std::uint16_t sequence, RtpTimestamp sent,
                                              Timestamp arrival) {
  const int steps_on = jumped_to_ ? steps_between(*jumped_to_, sequence) : -1;
  if (steps_on == 0) {
    return {Arrival::kDuplicate, highest_ + steps_between(highest_, sequence)};
  }
  if (steps_on > 0 && steps_on < kMaxMisorder) {
    excused_ += static_cast<std::uint16_t>(*jumped_to_ - highest_ - 1);
    restart_at(*jumped_to_);
    return advance(steps_on, sent, arrival);
  }
  jumped_to_ = sequence;
  return {Arrival::kJump, (highest_ / kCycle + 2) * kCycle + sequence};
}

SequenceTracker::Result SequenceTracker::advance(std::int64_t steps, RtpTimestamp sent,
                                                 Timestamp arrival, std::int64_t excused) {
  const std::int64_t target = highest_ + steps;
  for (std::int64_t word = std::max(highest_, target - kBits) / kWordBits + 1;
       absent_ && word <= target / kWordBits; ++word) {
    (*absent_)[word % absent_->size()] = 0;
  }
  for (std::int64_t back = 1; back < std::min(steps - excused, kWindow); ++back) {
    mark(target - back, true);
  }
  if (steps > 1) {
    missing_ += static_cast<std::uint64_t>(steps - 1 - excused);
    excused_ += static_cast<std::uint64_t>(excused);
  }
  return arrive_at(target, sent, arrival);
}

void SequenceTracker::excuse(std::uint16_t sequence) {
  if (const std::int64_t index = highest_ + steps_between(highest_, sequence); is_absent(index)) {
    mark(index, false);
    --missing_;
    ++excused_;
  }
}

std::uint64_t SequenceTracker::missing_among_last(std::int64_t numbers) const {
  std::uint64_t count = 0;
  for (std::int64_t back = 1; absent_ && back < std::min(numbers, kWindow); ++back) {
    count += is_absent(highest_ - back) ? 1 : 0;
  }
  return count;
}

bool SequenceTracker::is_absent(std::int64_t index) const {
  const auto position = static_cast<std::uint64_t>(index) % kBits;
  return absent_ && index <= highest_ && index > highest_ - kWindow &&
         ((*absent_)[position / 64] >> position % 64 & 1) != 0;
}

SequenceTracker::Result SequenceTracker::fill(std::int64_t index) {
  for (; lowest_ > index; ++missing_) {
    mark(--lowest_, true);
  }
  if (!mark(index, false)) {
    return {Arrival::kDuplicate, index};
  }
  --missing_;
  return {Arrival::kReordered, index};
}

/// Two cycles on, so that indices stay positive and never meet those from before.
void SequenceTracker::restart_at(std::uint16_t sequence) {
  highest_ = lowest_ = (highest_ / kCycle + 2) * kCycle + sequence;
  absent_.reset();
}

bool SequenceTracker::mark(std::int64_t index, bool absent) {
  if (!absent_) {
    if (!absent) {
      return false;
    }
    absent_ = std::make_unique<decltype(absent_)::element_type>();
  }
  const auto position = static_cast<std::uint64_t>(index) % kBits;
  std::uint64_t& word = (*absent_)[position / 64];
  const std::uint64_t bit = std::uint64_t{1} << position % 64;
  const bool before = (word & bit) != 0;
  word = absent ? word | bit : word & ~bit;
  return before;
}

}  // namespace mediatap
