#pragma once

#include "analysis/rtp/rtcp.hpp"
#include "events/field_types.hpp"

namespace mediatap {

/// What one stream's receiver says, set against what the monitor saw.
class ReceiverReports {
 public:
  /// `seen` and `missing` are the monitor's counts so far. Returns the new loss beyond it.
  Count add(const ReportBlock& block, Count seen, Count missing, Timestamp now);

  bool has_any() const { return last_.has_value(); }
  /// The receiver's own count, never below zero.
  Count packets_lost() const {
    return last_ ? static_cast<Count>(std::max(last_->packets_lost, 0)) : 0;
  }
  std::uint32_t jitter_ticks() const { return last_ ? last_->jitter_ticks : 0; }
  /// Of the packets between the last two reports. Empty when the last one is stale.
  Maybe<double> share_beyond(Timestamp now) const;

 private:
  Maybe<ReportBlock> last_;
  Timestamp last_time_;
  std::int64_t lost_before_watching_ = 0;
  Count seen_at_last_ = 0;
  Count beyond_ = 0;
  double share_beyond_ = 0;
};

}  // namespace mediatap
