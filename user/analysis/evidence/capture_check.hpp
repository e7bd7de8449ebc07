#pragma once

#include <utility>

#include "analysis/evidence/symptoms.hpp"

namespace mediatap {

/// What a receiver says about the gaps that the monitor saw in some period.
struct Testimony {
  Count sent = 0;
  Count missed = 0;  ///< by the monitor
  Count denied = 0;  ///< of those, the ones that the receiver had
};

/// Tells packets that the network lost from those that only the capture did, as an overloaded
/// mirror port does.
class CaptureCheck {
 public:
  void add(Direction direction, const Testimony& testimony);
  /// Once a second, after all symptoms are in. Takes out those that rest on gaps which are not to
  /// be believed, or not yet. `both_ways`: the two directions have gaps at once.
  void review(bool both_ways, Symptoms& symptoms);

  /// The sensor knows that it is missing packets, and needs no receiver to say so.
  void set_sensor_gap(bool is_open) { has_sensor_gap_ = is_open; }
  void add_missed_by_sensor(Direction direction, Count packets) { missed_[direction] += packets; }

  bool has_sensor_gap() const { return has_sensor_gap_; }
  bool drops_now() const { return clean_needed_ > 0; }
  bool has_dropped() const { return has_dropped_; }
  /// The packets that only the capture missed. Receivers deny those of the sensor's gaps too.
  Count denied(Direction direction) const {
    return std::max(denied_[direction], missed_[direction]);
  }
  /// True once after the receivers have denied the gaps of the last seconds.
  bool take_acquittal() { return std::exchange(acquits_, false); }

 private:
  ByDirection<Count> denied_{};
  ByDirection<Count> missed_{};
  ByDirection<LossShare> admitted_{};  // by the receivers, while the capture drops
  std::vector<Symptom> held_;          // until a receiver has spoken
  int age_s_ = 0;
  int held_for_s_ = 0;
  int clean_needed_ = 0;
  bool has_sensor_gap_ = false;
  bool has_witness_ = false;
  bool confirmed_ = false;
  bool has_dropped_ = false;
  bool acquits_ = false;
};

}  // namespace mediatap
