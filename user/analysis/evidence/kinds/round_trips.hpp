/// Evidence: the round trip to one side is long, or swings.
#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/evidence_memory.hpp"

namespace mediatap {

inline void weigh_round_trips(const CallReading& call, EvidenceMemory& /*memory*/,
                              Symptoms& symptoms) {
  // The queue of a radio link or a long path swings more than a LAN's, and harms no more.
  constexpr BySide<double> kQueueWeight{{1, 0.6}};
  const auto add = [&](Problem problem, Side side, double ms, int seconds,
                       bool is_queueing = false) {
    if (symptoms.measure(problem, side, ms)) {
      symptoms.add({.problem = problem,
                    .side = side,
                    .value = ms,
                    .is_queueing = is_queueing,
                    .seconds = last_seconds(seconds)});
    }
  };
  for (const Side side : {Side::kLan, Side::kWan}) {
    const RoundTripReading& rtt = call.round_trips[side];
    if (rtt.lowest) {
      add(Problem::kLatency, side, to_ms(*rtt.lowest), rtt.seconds);
    }
    if (rtt.variation_ms) {
      const double queue_ms = rtt.queue_ms * kQueueWeight[side];
      add(Problem::kJitter, side, std::max(*rtt.variation_ms, queue_ms), rtt.seconds,
          queue_ms > *rtt.variation_ms);
    }
  }

  // Two sides that are each within their limit can still be too slow together.
  const RoundTripReading& lan = call.round_trips[Side::kLan];
  const RoundTripReading& wan = call.round_trips[Side::kWan];
  if ((lan.lowest || wan.lowest) && lan.latest && wan.latest) {
    const double lan_ms = to_ms(lan.lowest.value_or(*lan.latest));
    const double wan_ms = to_ms(wan.lowest.value_or(*wan.latest));
    const bool has_side = lan_ms >= symptoms.threshold(Problem::kLatency, Side::kLan) ||
                          wan_ms >= symptoms.threshold(Problem::kLatency, Side::kWan);
    add(Problem::kLatency, Side::kUnknown, has_side ? 0 : lan_ms + wan_ms, 1);
  }
}

}  // namespace mediatap
