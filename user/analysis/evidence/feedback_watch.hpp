#pragma once

#include <algorithm>
#include <utility>

#include "events/field_types.hpp"

namespace mediatap {

/// Finds an outage beyond the monitor in an encrypted call. A receiver answers packets that have a
/// transport-wide number several times a second, and says nothing when none arrive.
class FeedbackWatch {
 public:
  void on_numbered_packet(Timestamp time) {
    first_ = unanswered_++ == 0 ? time : first_;
    last_ = time;
  }
  void on_feedback(Timestamp time) {
    if (std::exchange(is_deaf_, false)) {
      ended_ = time - first_;
    }
    if (std::exchange(unanswered_, 0) > 0) {
      prompt_ = std::clamp(prompt_ + (time - first_ < kPrompt ? 1 : -kHabit), 0, 2 * kHabit);
    }
  }

  /// Once a second. Since when the receiver has had nothing, if it has been `heard` meanwhile.
  Maybe<Timestamp> deaf_since(Timestamp heard) {
    is_deaf_ = prompt_ >= kHabit && unanswered_ >= kFewestPackets &&
               last_ - first_ >= 2 * kPrompt && heard - first_ > kPrompt;
    ended_.reset();
    return is_deaf_ ? Maybe<Timestamp>(first_) : std::nullopt;
  }
  Timestamp last_packet() const { return last_; }
  /// The length of an outage that has ended since then.
  Maybe<Duration> ended() const { return ended_; }

 private:
  /// Browsers answer within 250 ms.
  static constexpr Duration kPrompt = 1s;
  static constexpr int kHabit = 8;
  static constexpr Count kFewestPackets = 20;

  Timestamp first_;
  Timestamp last_;
  Count unanswered_ = 0;
  int prompt_ = 0;  // answers, lately
  bool is_deaf_ = false;
  Maybe<Duration> ended_;
};

}  // namespace mediatap
