#pragma once

#include <vector>

#include "analysis/evidence/break_watch.hpp"
#include "analysis/evidence/symptoms.hpp"

namespace mediatap {

/// What the evidence keeps about one call from second to second.
struct EvidenceMemory {
  /// Gaps in both directions at once, which wait for a receiver's report.
  struct HeldGaps {
    std::vector<Symptom> symptoms;
    int seconds = 0;
    bool are_confirmed = false;
  };

  ByDirection<BreakWatch> breaks{};
  /// A break of both directions, of which only one has ended yet.
  Maybe<ByDirection<Maybe<Duration>>> held_break;
  HeldGaps held_gaps;
  int age_s = 0;  ///< counted only as far as any rule needs
  Timestamp may_be_silent_at;
  EnumArray<Side, std::uint8_t, kSides.size()> aftermath_s{};  ///< left of the latest outage's
};

}  // namespace mediatap
