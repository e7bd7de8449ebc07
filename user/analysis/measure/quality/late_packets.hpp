#pragma once

#include <algorithm>
#include <utility>

#include "analysis/measure/quality/clock_rate.hpp"
#include "events/field_types.hpp"

namespace mediatap {

/// Finds the voice packets that come after a receiver's buffer has run dry.
///
/// They count only once the delay has fallen again. If it stays, the path has become longer or the
/// sender's clock stood still, and a receiver follows either.
class LatePackets {
 public:
  struct Spell {
    Count packets = 0;
    Duration delay{};  ///< the worst, above the quickest packet's
  };

  LatePackets(ClockRate clock, Duration buffer) : clock_(clock), buffer_(buffer) {}

  /// Returns the late packets that this one, being on time, has ended. Mostly there are none.
  [[gnu::always_inline]] Spell add(Timestamp arrival, RtpTimestamp sent) {
    const Duration waited = arrival - std::exchange(last_arrival_, arrival);
    const Duration step = clock_.duration_of(sent - std::exchange(last_sent_, sent));
    const Duration change = waited - waited / kDriftDivisor - step;
    delay_ = std::exchange(started_, true) ? std::max<Duration>(delay_ + change, 0s) : 0s;
    if (delay_ <= buffer_) [[likely]] {
      return spell_.packets == 0 ? Spell{} : end_spell(step < kLongest);
    }
    lasted_ = spell_.packets == 0 ? 0s : lasted_ + waited;
    spell_ = {spell_.packets + 1, std::max(spell_.delay, delay_)};
    if (lasted_ > kLongest || delay_ > kLongestDelay) {
      restart();
    }
    return {};
  }

  /// A talk spurt starts, for which a receiver sets its buffer anew: the next packet is on time.
  void restart() {
    started_ = false;
    spell_ = {};
  }

 private:
  /// The receiver follows a sender whose clock runs slow by up to one part in this many.
  static constexpr int kDriftDivisor = 200;
  static constexpr Duration kLongest = 1s;
  static constexpr Duration kLongestDelay = 5s;

  Spell end_spell(bool counts) {
    const Spell ended = std::exchange(spell_, {});
    return counts ? ended : Spell{};
  }

  ClockRate clock_;
  Duration buffer_;
  Timestamp last_arrival_;
  RtpTimestamp last_sent_;
  bool started_ = false;
  Duration delay_{};
  Duration lasted_{};
  Spell spell_;
};

}  // namespace mediatap
