/// Evidence: a modelled receiver had nothing to play.
#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/evidence_memory.hpp"

namespace mediatap {

/// A stall has a side only if loss or delay on the way to the monitor accounts for it.
inline void weigh_stalls(const StreamReading& stream, Timestamp /*now*/, Symptoms& symptoms) {
  const auto seconds_of = [](float ms) {
    return ms > 0 ? last_seconds(std::max(static_cast<int>(ms + 500) / 1000, 1)) : 0;
  };
  const auto weigh = [&](const RecentStalls& stalls, Side side) {
    const auto& ms = stalls.ms;
    if (const float sum = ms[0] + ms[1] + ms[2]; sum > 0) {
      symptoms.add({.problem = Problem::kStall,
                    .side = side,
                    .value = sum,
                    .direction = stream.direction,
                    .from_gaps = stalls.by_loss,
                    .seconds = seconds_of(ms[0]) | seconds_of(ms[1]) << 1 | seconds_of(ms[2]) << 2,
                    .connection = stream.connection});
    }
  };
  weigh(stream.unexplained_stalls, Side::kUnknown);
  weigh(stream.explained_stalls, side_before(stream.direction));
}

}  // namespace mediatap
