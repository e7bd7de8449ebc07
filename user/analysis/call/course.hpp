#pragma once

#include <string>

#include "analysis/evidence/call_evidence.hpp"
#include "analysis/site/witness.hpp"
#include "analysis/sparse.hpp"
#include "analysis/traffic.hpp"
#include "analysis/verdict/verdict.hpp"
#include "events/call_id.hpp"

namespace mediatap {

/// All that belongs to one call, and not to the next on the same connections.
struct Course {
  /// What is left of the connections and streams that have ended.
  struct Ended {
    std::string meeting_id;
    ByDirection<LossCounts> loss{};
    ByDirection<VoiceTotals::Way> voice{};
    ByDirection<bool> has_reports{};
  };

  Maybe<CallId> id;
  Timestamp start;
  Maybe<Timestamp> hung_up_at;  ///< set only as the next call starts
  Timestamp next_event;
  Timestamp last_weighed;
  CallEvidence evidence;
  AlertBoard alerts;
  TroubleLog troubles;
  BySide<RttSummary> rtt{};
  Sparse<Ended> ended;
  bool has_false_reports = false;
  bool was_distrusted = false;
  bool was_bypassed = false;
  bool is_readable = false;
  bool is_troubled_outside = false;  ///< in this second
  std::shared_ptr<Plight> plight;
  BySide<Maybe<Timestamp>> last_round_trip{};
  DelayLog delays;
  // As last written.
  Grade grade = Grade::kGood;
  Maybe<std::pair<Problem, Side>> cause;
};

}  // namespace mediatap
