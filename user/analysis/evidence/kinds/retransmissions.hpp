/// Evidence: an encrypted call sends packets again that had already passed the monitor.
#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/evidence_memory.hpp"

namespace mediatap {

inline void weigh_retransmissions(const CallReading& call, Direction direction,
                                  const EvidenceMemory& /*memory*/, Symptoms& symptoms) {
  // Of a slide show's few packets, a probe or two would be a large share.
  constexpr std::int64_t kFewestPassed = 45;
  const auto& way = call.ways[direction].encrypted;
  if (way && way->resent.share(true).sent >= kFewestPassed) {
    symptoms.add(loss_symptom(way->resent, direction, true));
  }
}

}  // namespace mediatap
