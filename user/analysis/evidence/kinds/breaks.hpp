/// Evidence: a direction was silent, and its numbers went on meanwhile.
#pragma once

#include <cstdlib>

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/evidence_memory.hpp"

namespace mediatap {

inline void weigh_breaks(const CallReading& call, EvidenceMemory& memory, Symptoms& symptoms) {
  const BreakWatch& up = memory.breaks[Direction::kUp];
  const BreakWatch& down = memory.breaks[Direction::kDown];
  const bool broke_together = up.empty_seconds() > 0 && down.empty_seconds() > 0 &&
                              std::abs(up.empty_seconds() - down.empty_seconds()) <= 1;
  ByDirection<Maybe<Duration>> lengths{};
  if (memory.held_break) {
    lengths = *std::exchange(memory.held_break, {});
  }
  for (const Direction direction : kDirections) {
    lengths[direction] =
        std::max(lengths[direction],
                 memory.breaks[direction].close_second(call.ways[direction].loss.second(0)));
  }
  // Their packets can return on either side of a tick, so the first waits for the second.
  if (broke_together && (up.empty_seconds() == 0) != (down.empty_seconds() == 0)) {
    memory.held_break = lengths;
    return;
  }
  for (const Direction direction : kDirections) {
    if (const auto& length = lengths[direction]) {
      symptoms.add({.problem = Problem::kOutage,
                    .side = side_before(direction),
                    .value = to_ms(*length),
                    .direction = direction,
                    .from_gaps = true,
                    .seconds = last_seconds((*length + 500ms) / 1s) << 1});
    }
  }
}

}  // namespace mediatap
