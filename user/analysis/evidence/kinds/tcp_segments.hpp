/// Evidence: a call in TCP sends segments again.
#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/evidence_memory.hpp"

namespace mediatap {

inline void weigh_tcp_segments(const TcpReading& tcp, Timestamp now, Symptoms& symptoms) {
  for (const Direction direction : kDirections) {
    const TcpReading::Way& way = tcp.ways[direction];
    for (const bool beyond : {false, true}) {
      if (way.loss.share(beyond).sent > 0) {
        symptoms.add(loss_symptom(way.loss, direction, beyond));
      }
    }
    if (way.stuck_since) {
      // If the receiver is silent too, either the data or its answers may be what is lost.
      symptoms.add({.problem = Problem::kOutage,
                    .side = side_beyond(direction),
                    .value = to_ms(now - *way.stuck_since),
                    .direction = way.is_receiver_heard ? Maybe<Direction>(direction) : std::nullopt,
                    .beyond_monitor = true,
                    .seconds = seconds_between(*way.stuck_since, now, now)});
    }
  }
}

}  // namespace mediatap
