#pragma once

#include <bit>
#include <utility>
#include <vector>

#include "analysis/evidence/alert_board.hpp"
#include "analysis/measure/sparse.hpp"
#include "analysis/verdict/loss_span.hpp"
#include "analysis/verdict/trace.hpp"

namespace mediatap {

/// Counts seconds, each once, though evidence for them comes up to a minute later.
class SecondCount {
 public:
  void pass_second() {
    settled_ += recent_ >> 63;
    recent_ <<= 1;
  }
  /// Returns those that are new.
  Seconds add(Seconds seconds) { return seconds & ~std::exchange(recent_, recent_ | seconds); }
  void add(const SecondCount& other) {
    recent_ |= other.recent_;
    settled_ += other.settled_;
  }

  Seconds recent() const { return recent_; }
  Count total() const { return settled_ + std::popcount(recent_); }

 private:
  Seconds recent_ = 0;
  Count settled_ = 0;
};

/// One problem on one side, over a whole call or one episode of it.
struct Trouble {
  Problem problem = Problem::kLoss;
  Side side = Side::kUnknown;
  Maybe<Direction> direction;  ///< at its worst
  SecondCount seconds;
  double worst = 0;
  double sum = 0;  ///< of the symptoms' values
  Count readings = 0;
  LossShare packets;
  double queueing_sum = 0;  ///< of the values that were waits in a queue
  Count queueing_readings = 0;
  SecondCount unusable;     ///< the seconds in which people could not talk
  Count longest = 0;        ///< the seconds of its longest episode
  Count longest_break = 0;  ///< the same of those in which nobody could be heard
  /// Of its seconds, those that may have been sound: they lie around a brief loss.
  Count uncertain = 0;
  EnumArray<Place, std::uint32_t, kPlaceTable.size()> places{};  ///< of its readings
  Dropper dropper = Dropper::kUnknown;

  /// Most of its figures are waits in a queue.
  bool is_queueing() const { return 2 * queueing_readings > readings; }
  /// Percent for loss; otherwise milliseconds.
  double typical() const;
  Place place() const;
  void add(const Trouble& other);
};

/// Adds it to the one with its problem and side, or else to the list.
void add_to(std::vector<Trouble>& troubles, const Trouble& trouble);

/// What a call has suffered so far. Its size is bounded by the kinds of problem, not by time.
class TroubleLog {
 public:
  /// Once a second, after the alerts have been updated.
  void note(const Symptoms& symptoms, const AlertBoard& alerts);
  /// Forgets the recent episodes that rest on gaps, which the receivers have denied.
  void withdraw_gaps();
  /// So far, both ends of the call were local, and so was every fault.
  void make_local();

  /// The seconds that have counted since this was last asked.
  std::vector<Trace> take_traces();
  /// The number of the latest second, as traces have them.
  std::int64_t second() const { return second_; }

  /// One for each problem and side.
  std::vector<Trouble> troubles() const;
  /// The same of the glitches that were part of none of those.
  std::vector<Trouble> glitches() const;
  LossCount loss_span(Side side, Direction direction) const {
    return (*loss_spans_)[side][direction].total();
  }
  Count troubled_seconds() const { return settled_seconds_ + std::popcount(recent_seconds()); }
  bool is_empty() const { return episodes_.empty() && past_.empty() && glitches_.empty(); }

 private:
  struct Episode {
    Trouble trouble;
    bool from_gaps = false;
    bool is_of_glitches = false;
    /// It raised an alert, stayed just short of one for long, or kept coming.
    bool is_proven = false;
    bool has_report = false;  ///< some of its seconds are a whole report's
    int near_seconds = 0;
    int calm_seconds = 0;
    Maybe<LossShare> first_packets;
    LossShare last_packets;
    TraceBuffer unpublished;

    void add(LossShare packets);
    Trouble whole() const;
    void move_traces_to(std::vector<Trace>& traces);
  };

  void note(const Symptom& symptom, double threshold, bool alerts);
  void note(const Glitch& glitch);
  bool is_troubled(Problem problem, Side side) const;
  Seconds recent_seconds() const;

  std::vector<Episode> episodes_;
  std::vector<Trouble> past_;
  std::vector<Trouble> glitches_;
  std::vector<Trace> traces_;  // of episodes that have closed
  std::int64_t second_ = 0;

  Sparse<BySide<ByDirection<LossSpan>>> loss_spans_;  // from the first loss
  Count settled_seconds_ = 0;
};

}  // namespace mediatap
