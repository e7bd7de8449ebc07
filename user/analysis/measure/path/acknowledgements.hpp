#pragma once

#include "events/field_types.hpp"

namespace mediatap {

/// Whether a receiver still acknowledges the media that passes (compare RFC 8083, section 4.2).
class Acknowledgements {
 public:
  /// RTCP: the highest number has moved.
  void acknowledge(Timestamp time) {
    *this = {};
    acknowledged_ = time;
  }
  /// Zoom, whose feedback comes several times a second for as long as anything arrives.
  void acknowledge_promptly(Timestamp time) {
    acknowledge(time);
    is_prompt_ = true;
  }
  /// The highest number stands still.
  void on_standstill() { stands_still_ |= unanswered_s_ >= kSecondsInFlight; }
  /// The receiver reports, and has left its block out.
  void on_omission() { is_omitted_ |= unanswered_s_ >= kSecondsInFlight; }

  /// Once for each second in which media passed.
  void on_media_second() { unanswered_s_ += acknowledged_ != Timestamp() ? 1 : 0; }

  /// When the receiver last had any media, if it has none now. A receiver that has not been
  /// `heard` since may have hung up.
  Maybe<Timestamp> unanswered_since(Timestamp heard) const {
    const bool has_stopped = stands_still_ || (is_omitted_ && unanswered_s_ >= kSecondsForABlock) ||
                             (is_prompt_ && unanswered_s_ > kSecondsInFlight &&
                              heard - acknowledged_ > kSecondsInFlight * 1s);
    return has_stopped ? Maybe<Timestamp>(acknowledged_) : std::nullopt;
  }

 private:
  /// Three seconds with media span over one, which no packet takes to arrive and be reported.
  static constexpr int kSecondsInFlight = 3;
  /// Only a whole RTCP interval without a block counts.
  static constexpr int kSecondsForABlock = 8;

  Timestamp acknowledged_;
  int unanswered_s_ = 0;
  bool is_prompt_ = false;
  bool stands_still_ = false;
  bool is_omitted_ = false;
};

}  // namespace mediatap
