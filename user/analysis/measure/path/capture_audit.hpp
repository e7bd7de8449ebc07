#pragma once

#include <algorithm>

#include "analysis/measure/readings.hpp"

namespace mediatap {

/// The gaps that the monitor saw in some period, set against a receiver's report on that period.
struct GapCheck {
  Count sent = 0;
  Count missed = 0;  ///< by the monitor
  Count denied = 0;  ///< of those, the ones that the receiver had
};

/// Tells packets that the network lost from those that only the capture did, as an overloaded
/// mirror port does.
class CaptureAudit {
 public:
  void add(Direction direction, const GapCheck& check);
  /// The sensor knows that it is missing packets, and needs no receiver to say so.
  void set_sensor_gap(bool is_open) { has_sensor_gap_ = is_open; }
  void add_missed_by_sensor(Direction direction, Count packets) { missed_[direction] += packets; }
  CaptureReading close_second();

  bool has_sensor_gap() const { return has_sensor_gap_; }
  /// By the receivers' reports: lately, and ever.
  bool drops_now() const { return clean_needed_ > 0; }
  bool has_dropped() const { return has_dropped_; }
  /// The packets that only the capture missed. Receivers deny those of the sensor's gaps too.
  Count denied(Direction direction) const {
    return std::max(denied_[direction], missed_[direction]);
  }

 private:
  ByDirection<Count> denied_{};
  ByDirection<Count> missed_{};
  ByDirection<LossShare> reported_{};
  int clean_needed_ = 0;
  Maybe<bool> confirms_gaps_;
  bool has_sensor_gap_ = false;
  bool has_reports_ = false;
  bool has_dropped_ = false;
  bool has_begun_to_drop_ = false;
};

}  // namespace mediatap
