#pragma once

#include "analysis/evidence/symptoms.hpp"

namespace mediatap {

/// The whole time around a call's trouble in which one place kept losing packets. Random loss has
/// its worst seconds by chance, and a figure of those alone would be too high.
///
/// A span runs for as long as it gains on a background of 1% (Page's cumulative sum).
class LossSpan {
 public:
  LossSpan() = default;

  /// Once a second. `is_troubled`: the loss has now counted against the call.
  void add(const LossCount& count, bool is_troubled) {
    if (count.packets.lost <= 0 && running_.seconds == 0) {
      return;
    }
    running_.packets += count.packets;
    running_.seconds += count.seconds;
    has_trouble_ |= is_troubled;
    if (gain_of(running_) > gain_of(best_)) {
      best_ = running_;
    }
    if (gain_of(running_) <= 0 || running_.seconds - best_.seconds > kSecondsToEnd) {
      *this = LossSpan(total());
    }
  }

  /// Of the spans that had trouble.
  LossCount total() const {
    LossCount all = past_;
    if (has_trouble_) {
      all.packets += best_.packets;
      all.seconds += best_.seconds;
    }
    return all;
  }

 private:
  static constexpr int kSecondsToEnd = 15;

  explicit LossSpan(LossCount past) : past_(past) {}
  static std::int64_t gain_of(const LossCount& count) {
    return 100 * count.packets.lost - count.packets.sent;
  }

  LossCount past_;
  LossCount running_;
  LossCount best_;  // the running span, as far as it gained
  bool has_trouble_ = false;
};

}  // namespace mediatap
