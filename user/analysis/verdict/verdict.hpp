/// The only judge: from what a call has suffered to one word, its causes and one score.
#pragma once

#include <vector>

#include "analysis/site/incident.hpp"
#include "analysis/verdict/blind_spots.hpp"
#include "analysis/verdict/trouble_log.hpp"

namespace mediatap {

enum class Grade : std::uint8_t { kGood, kPoor, kBad };

constexpr Text name_of(Grade grade) {
  return EnumArray<Grade, Text, 3>{{"good", "poor", "bad"}}[grade];
}

/// One thing that was wrong with a call.
struct Finding {
  Problem problem = Problem::kLoss;
  Side measured_side = Side::kUnknown;
  Maybe<Direction> direction;
  double figure = 0;  ///< percent for loss; otherwise milliseconds
  double seconds = 0;
  Side side = Side::kUnknown;  ///< the one to name, given what is known of where the ends are
  bool is_queueing = false;    ///< jitter whose figure is how long packets waited
  double hurt = 0;             ///< its seconds, weighted by how bad they were
  Place place = Place::kNone;
  Dropper dropper = Dropper::kUnknown;
};

struct Verdict {
  /// How a SIP call was set up, and how it ended.
  struct Setup : CallSetup {
    bool has_failed = false;  ///< the call did not connect
    bool is_fault = false;    ///< and not because of what a person did or dialled
  };

  /// Null if nothing was wrong. A good call may have had a moment.
  const Finding* main() const { return findings.empty() ? nullptr : &findings.front(); }

  Grade grade = Grade::kGood;
  std::vector<Finding> findings;  ///< the main one first
  double troubled_s = 0;
  double unusable_s = 0;  ///< in which people could not talk
  Maybe<double> mos;
  std::vector<BlindSpot> blind_spots;
  Coverage coverage = Coverage::kNone;
  bool has_media = false;  ///< false for a call that only its signalling shows

  // Why, as far as the evidence shows.
  Maybe<Congestion> congestion;
  Maybe<Incident> incident;
  Maybe<Count> others_troubled;
  Maybe<Count> others_fine;
  Maybe<Party> timed_out;   ///< it hung up because no media reached it
  Maybe<Party> behind_nat;  ///< and so unable to receive
  bool is_hurt_by_failover = false;

  Maybe<Setup> setup;
};

/// A call by its media. `site` is null unless it has had a symptom.
Verdict judge_media(const CallTotals& call, const TroubleLog& troubles, const CallTrouble* site);
/// A SIP call as a whole. `media` is a blank Verdict where none has passed.
Verdict judge_sip_call(Verdict media, const CallTotals& call, const CallSetup& setup);

}  // namespace mediatap
