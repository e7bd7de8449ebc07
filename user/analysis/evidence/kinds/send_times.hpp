/// Evidence: by their send times, packets queued for longer than a receiver's buffer holds.
#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/evidence_memory.hpp"

namespace mediatap {

/// A busy machine delays a few packets, and a full link most.
inline void weigh_send_times(const CallReading& call, Direction direction,
                             const EvidenceMemory& /*memory*/, Symptoms& symptoms) {
  constexpr double kLeastPercent = 25;
  constexpr std::int64_t kFewestLate = 20;
  const auto& way = call.ways[direction].encrypted;
  const LossShare late = way ? way->late.share(false) : LossShare();
  if (late.lost >= kFewestLate && late.percent() >= kLeastPercent) {
    symptoms.add({.problem = Problem::kJitter,
                  .side = side_before(direction),
                  .value = to_ms(way->longest_wait),
                  .direction = direction,
                  .is_queueing = true,
                  .seconds = seconds_with_loss(way->late, false),
                  .late_percent = late.percent()});
  }
}

}  // namespace mediatap
