/// Evidence: both ends have agreed to send, and one's reports say that it hears nobody.
#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/evidence_memory.hpp"

namespace mediatap {

/// Some telephones never name a source, and media may take another path. So a second sign is
/// needed: nothing at all comes from the sender, or it sends from a port that its receiver does not
/// expect.
inline void weigh_empty_reports(const CallReading& call, Direction direction,
                                const EvidenceMemory& /*memory*/, Symptoms& symptoms) {
  // What was under way as the call was answered or moved.
  constexpr Duration kInFlight = 2s;
  const DirectionActivity& way = call.ways[direction];
  if (!way.unheard_since) {
    return;
  }
  const bool is_absent = way.sender.last_heard() < *way.unheard_since + kInFlight;
  const bool is_refused =
      way.uses_unsignalled_port && call.now - way.sender.last_media() < kInFlight;
  const Timestamp latest = call.ways[opposite(direction)].sender.last_heard();
  if (is_absent || is_refused) {
    symptoms.add({.problem = Problem::kOneWay,
                  .side = is_absent ? side_before(direction) : side_beyond(direction),
                  .value = to_ms(latest - *way.unheard_since),
                  .direction = direction,
                  .beyond_monitor = !is_absent,
                  .seconds = seconds_between(*way.unheard_since, latest, call.now)});
  }
}

}  // namespace mediatap
