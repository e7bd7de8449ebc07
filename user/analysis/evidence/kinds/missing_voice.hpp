/// Evidence: the picture passes, and the voice that its sender counts does not.
#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/evidence_memory.hpp"

namespace mediatap {

inline void weigh_missing_voice(const StreamReading& stream, Timestamp now, Symptoms& symptoms) {
  if (const auto& since = stream.voice_missing_since) {
    symptoms.add({.problem = Problem::kOneWay,
                  .side = side_before(stream.direction),
                  .value = to_ms(now - *since),
                  .direction = stream.direction,
                  .seconds = seconds_between(*since, now, now),
                  .connection = stream.connection});
  }
}

}  // namespace mediatap
