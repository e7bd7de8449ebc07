/// Evidence: a receiver reports more loss or jitter than the monitor saw.
#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/evidence_memory.hpp"

namespace mediatap {

inline void weigh_receiver_reports(const StreamReading& stream, Timestamp /*now*/,
                                   Symptoms& symptoms) {
  if (!stream.receiver) {
    return;
  }
  const ReceiverReading& said = *stream.receiver;
  const Side side = side_beyond(stream.direction);
  const auto add = [&](Problem problem, double value, LossShare packets) {
    if (symptoms.measure(problem, side, value)) {
      symptoms.add({.problem = problem,
                    .side = side,
                    .value = value,
                    .direction = stream.direction,
                    .beyond_monitor = true,
                    .seconds = last_seconds(said.new_seconds),
                    .packets = {packets},
                    .connection = stream.connection});
    }
  };
  if (said.new_seconds > 0) {
    symptoms.count_loss(side, stream.direction, said.lost_beyond, said.new_seconds);
  }
  add(Problem::kLoss, said.lost_beyond.percent(), said.lost_beyond);
  if (said.jitter_beyond_ms) {
    add(Problem::kJitter, *said.jitter_beyond_ms, {});
  }
}

}  // namespace mediatap
