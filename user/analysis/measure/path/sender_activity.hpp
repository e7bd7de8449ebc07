#pragma once

#include "analysis/measure/direction.hpp"

namespace mediatap {

/// What an end sends whether or not it has media to send.
enum class Control : std::uint8_t { kRtcp, kStun, kPing, kFeedback };

/// When one end was last heard, and how regularly it sends control traffic. An end that holds or
/// mutes goes on with that, and one that hangs up says goodbye.
class SenderActivity {
 public:
  /// Any packet from this end.
  void hear(Timestamp time);
  void on_media(Timestamp time);
  void on_control(Control kind, Timestamp time);
  /// What was learnt of the old end does not hold for a new one.
  void forget_habits() { rhythms_ = {}; }
  void on_goodbye(Timestamp time) { goodbye_ = time; }

  /// How long this end can be silent before that means something. Empty if it sends no regular
  /// control traffic, so that its silence never does.
  Maybe<Duration> patience() const;
  /// Since when this end has been heard without a pause of `length`.
  Timestamp present_since(Duration length) const {
    return pause_ >= length ? resumed_ : Timestamp();
  }
  bool has_left() const { return goodbye_ != Timestamp(); }
  /// These are the epoch until there has been one.
  Timestamp last_heard() const { return last_heard_; }
  Timestamp last_media() const { return last_media_; }
  Timestamp last_control() const { return last_control_; }

 private:
  struct Rhythm {
    Timestamp last;
    float longest_s = 0;  // lately
    std::uint8_t beats = 0;
  };

  Timestamp last_heard_;
  Timestamp last_media_;
  Timestamp last_control_;
  Timestamp resumed_;
  Duration pause_{};  // the latest long one
  Timestamp goodbye_;
  EnumArray<Control, Rhythm, 4> rhythms_{};
};

}  // namespace mediatap
