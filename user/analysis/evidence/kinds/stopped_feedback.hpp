/// Evidence: the receiver of an encrypted call has stopped its transport-wide feedback.
#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/evidence_memory.hpp"
#include "analysis/evidence/kinds/silence.hpp"

namespace mediatap {

inline void weigh_stopped_feedback(const CallReading& call, Direction direction,
                                   const EvidenceMemory& /*memory*/, Symptoms& symptoms) {
  const auto& way = call.ways[direction].encrypted;
  const SenderActivity& sender = call.ways[direction].sender;
  const SenderActivity& receiver = call.ways[opposite(direction)].sender;
  if (way && way->unanswered_since && !sender.has_left() && !receiver.has_left() &&
      call.now - std::min(sender.last_media(), receiver.last_heard()) < kStillThere) {
    symptoms.add(
        {.problem = Problem::kOutage,
         .side = side_beyond(direction),
         .value = to_ms(sender.last_media() - *way->unanswered_since),
         .direction = direction,
         .beyond_monitor = true,
         .seconds = seconds_between(*way->unanswered_since, sender.last_media(), call.now)});
  }
}

}  // namespace mediatap
