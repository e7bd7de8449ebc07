#pragma once

#include <memory>

#include "analysis/evidence/call_evidence.hpp"
#include "analysis/verdict/troubled_spans.hpp"
#include "analysis/verdict/verdict.hpp"

namespace mediatap {

/// What the stages after `call` keep about one call.
struct Assessment {
  /// The call as it stood when its media stopped and its signalling went on.
  struct Parked {
    ConnectionId connection;
    CallTotals totals;
    Verdict verdict;
  };

  /// What makes a verdict news.
  struct Headline {
    Grade grade = Grade::kGood;
    Problem problem = Problem::kLoss;
    Side side = Side::kUnknown;
    Place place = Place::kNone;

    bool operator==(const Headline&) const = default;
  };

  Timestamp start_of(const Trace& trace) const;
  /// What has not been published yet. `spans` then has it.
  std::vector<Trace> take_evidence();
  /// Of the incidents that it was in, and that have been published.
  std::vector<Text> incident_ids() const;

  CallEvidence evidence;
  AlertBoard alerts;
  std::unique_ptr<CallTrouble> site;  ///< from its first symptom
  TroubleLog troubles;
  Timestamp last_weighed;  ///< the end of the latest second in `troubles`
  TroubledSpans spans;
  Headline reported;
  Timestamp next_report;
  bool was_local = false;  ///< both of its ends, in the last second
  std::unique_ptr<Parked> parked;
};

}  // namespace mediatap
