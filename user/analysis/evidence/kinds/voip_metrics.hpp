/// Evidence: a receiver's VoIP metrics (RFC 3611) count lost and discarded packets.
#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/evidence_memory.hpp"

namespace mediatap {

inline void weigh_voip_metrics(const StreamReading& stream, Timestamp /*now*/, Symptoms& symptoms) {
  if (!stream.voip_metrics) {
    return;
  }
  const VoipMetricsReading& said = *stream.voip_metrics;
  const auto add_loss = [&](Side side, const LossShare& share) {
    symptoms.add({.side = side,
                  .value = share.percent(),
                  .direction = stream.direction,
                  .beyond_monitor = true,
                  .seconds = last_seconds(said.new_seconds),
                  .packets = {share}});
  };
  if (said.lost_beyond) {
    add_loss(side_beyond(stream.direction), *said.lost_beyond);
  }
  // The listener misses them, wherever they were held up.
  add_loss(Side::kUnknown, said.discarded);
}

}  // namespace mediatap
