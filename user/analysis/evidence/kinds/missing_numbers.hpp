/// Evidence: sequence numbers are missing at the monitor, or at a receiver that reports promptly.
#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/evidence_memory.hpp"

namespace mediatap {

/// The call's loss in one place, or one connection's where the others would hide it.
inline void weigh_loss_at(const DirectionActivity& way, Direction direction, bool beyond,
                          Symptoms& symptoms) {
  if (way.loss.share(beyond).sent == 0) {
    return;
  }
  const Side side = beyond ? side_beyond(direction) : side_before(direction);
  // A tenth of a second of voice.
  constexpr std::int64_t kFewestInGlitch = 5;
  constexpr double kLeastGlitchPercent = 10;
  const LossShare latest = way.loss.second(0).share(beyond);
  symptoms.count_loss(side, direction, latest, 1);
  if (latest.lost >= kFewestInGlitch && latest.percent() >= kLeastGlitchPercent) {
    symptoms.add(Glitch{Problem::kLoss, side, direction, latest.percent()});
  }
  const auto [worst, connection] = beyond ? way.worst_beyond : way.worst_before;
  const double alone = worst != nullptr ? worst->share(beyond).percent() : 0;
  if (!symptoms.measure(Problem::kLoss, side, alone) || worst == nullptr) {
    return;
  }
  const double together = way.loss.share(beyond).percent();
  const bool hidden = together < symptoms.threshold(Problem::kLoss, side) || 2 * together < alone;
  Symptom symptom = loss_symptom(hidden ? *worst : way.loss, direction, beyond);
  symptom.from_gaps = !beyond;
  symptom.connection = connection;
  symptoms.add(symptom);
}

inline void weigh_missing_numbers(const CallReading& call, EvidenceMemory& /*memory*/,
                                  Symptoms& symptoms) {
  for (const Direction direction : kDirections) {
    weigh_loss_at(call.ways[direction], direction, false, symptoms);
    if (call.has_prompt_reports) {
      weigh_loss_at(call.ways[direction], direction, true, symptoms);
    }
  }
}

}  // namespace mediatap
