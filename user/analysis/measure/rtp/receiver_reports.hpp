#pragma once

#include "analysis/measure/path/capture_audit.hpp"
#include "analysis/measure/quality/clock_rate.hpp"
#include "analysis/measure/rtp/rtcp.hpp"

namespace mediatap {

/// What one stream's receiver says, set against what the monitor saw. A field that has once held
/// something impossible is not believed again.
class ReceiverReports {
 public:
  /// The monitor's counts from the stream's start.
  struct Seen {
    Count packets = 0;
    Count missing = 0;  ///< up to the report's highest number
    Count excused = 0;
    Count duplicates = 0;
    Count reordered = 0;
    bool is_exact = true;  ///< the report's highest number is a recent one of this stream
  };

  struct Finding {
    Count lost_beyond = 0;
    Maybe<GapCheck> check;
  };

  /// The loss beyond the monitor over the latest few seconds that were reported on.
  struct Period {
    LossShare share;
    Timestamp from;
    Timestamp to;
  };

  /// For a block whose highest number has moved, and for the first.
  Finding add(const ReportBlock& block, const Seen& seen, Timestamp now);
  /// The counts no longer cover the same streams, so the next block is only a new start.
  void start_over() { is_starting_over_ = true; }

  /// `peak`: the monitor's highest jitter since the last block; empty if the sender has leapt.
  void add_jitter(Duration reported, Maybe<Duration> peak);
  /// `age`: since the sender report that the block names. `most`: a bound from other evidence.
  Maybe<Duration> round_trip(const ReportBlock& block, Duration age, Duration most);

  const Maybe<ReportBlock>& last() const { return last_; }
  bool knows_loss() const { return last_ && believes_loss_; }
  /// Empty when the last report is stale.
  Maybe<Period> latest(Timestamp now) const;
  Maybe<Duration> jitter() const { return believes_jitter_ ? jitter_ : std::nullopt; }
  /// What two reports in a row have had above the monitor's own.
  Duration jitter_beyond() const { return std::min(jitter_beyond_[0], jitter_beyond_[1]); }
  bool has_lied() const { return !(believes_loss_ && believes_jitter_ && believes_delay_); }

 private:
  Finding add_first(const ReportBlock& block, const Seen& seen);
  Finding add_next(const ReportBlock& block, const Seen& seen);

  Maybe<ReportBlock> last_;
  Seen seen_;
  std::int64_t balance_ = 0;  // reported lost, less what is accounted for
  std::int64_t unused_excuses_ = 0;
  Period open_;
  Period latest_;
  Maybe<Duration> jitter_;
  std::array<Duration, 2> jitter_beyond_{};
  std::array<Duration, 2> recent_rtts_{};
  Duration lowest_rtt_ = Duration::max();
  std::uint8_t coarse_delays_ = 0;
  bool has_fine_clock_ = false;
  bool has_only_grown_ = true;  // its jitter
  bool is_starting_over_ = false;
  bool believes_loss_ = true;
  bool believes_jitter_ = true;
  bool believes_delay_ = true;
};

}  // namespace mediatap
