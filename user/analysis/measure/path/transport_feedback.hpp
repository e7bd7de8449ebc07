#pragma once

#include <algorithm>
#include <utility>

#include "events/field_types.hpp"

namespace mediatap {

/// Whether the receiver of an encrypted call still sends transport-wide feedback. It answers
/// packets that have a transport-wide number several times a second, and says nothing when none
/// arrive.
class TransportFeedback {
 public:
  /// A packet that the receiver should answer.
  void on_packet(Timestamp time) {
    first_ = unanswered_++ == 0 ? time : first_;
    last_ = time;
  }
  /// `needs_no_numbers`: it is that of RFC 8888, which answers packets by their own.
  void on_feedback(Timestamp time, bool needs_no_numbers) {
    needs_no_numbers_ = needs_no_numbers;
    if (std::exchange(has_stopped_, false)) {
      ended_ = time - first_;
    }
    if (std::exchange(unanswered_, 0) > 0) {
      prompt_ = std::clamp(prompt_ + (time - first_ < kPrompt ? 1 : -kHabit), 0, 2 * kHabit);
    }
  }

  /// Once a second. Since when the receiver has had nothing, if it has been `heard` meanwhile.
  Maybe<Timestamp> unanswered_since(Timestamp heard) {
    has_stopped_ = prompt_ >= kHabit && unanswered_ >= kFewestPackets &&
                   last_ - first_ >= 2 * kPrompt && heard - first_ > kPrompt;
    ended_.reset();
    return has_stopped_ ? Maybe<Timestamp>(first_) : std::nullopt;
  }
  bool needs_no_numbers() const { return needs_no_numbers_; }
  Timestamp last_packet() const { return last_; }
  /// The length of a silence that has ended since the last second.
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
  bool has_stopped_ = false;
  bool needs_no_numbers_ = false;
  Maybe<Duration> ended_;
};

}  // namespace mediatap
