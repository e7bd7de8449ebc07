/// Evidence: packets reach the monitor unevenly, or too late to be played.
#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/evidence_memory.hpp"

namespace mediatap {

/// A lone hiccup is no fault: the late packets must be as large a share as lost ones would, and add
/// up to as much as a stall.
inline void weigh_arrival_times(const StreamReading& stream, Timestamp /*now*/,
                                Symptoms& symptoms) {
  if (!stream.jitter_ms) {
    return;
  }
  const Side side = side_before(stream.direction);
  const auto& late = stream.late;
  const bool is_late = late && late->percent >= symptoms.threshold(Problem::kLoss, side) &&
                       late->total_ms >= symptoms.threshold(Problem::kStall, side);
  // Sixty milliseconds of voice, beyond what the buffer held.
  constexpr int kFewestMissed = 3;
  if (late && late->packets >= kFewestMissed) {
    symptoms.add(Glitch{Problem::kJitter, side, stream.direction, late->delay_ms});
  }
  const double ms = is_late ? late->delay_ms : *stream.jitter_ms;
  if (symptoms.measure(Problem::kJitter, side, ms)) {
    symptoms.add({.problem = Problem::kJitter,
                  .side = side,
                  .value = ms,
                  .direction = stream.direction,
                  .is_queueing = is_late,
                  .late_percent = is_late ? Maybe<double>(late->percent) : std::nullopt,
                  .connection = stream.connection});
  }
}

}  // namespace mediatap
