/// Evidence: one end has fallen silent, or has stopped acknowledging, while the other goes on.
#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/evidence_memory.hpp"

namespace mediatap {

/// An end that has not been heard for this long no longer shows that the call goes on.
inline constexpr Duration kStillThere = 8s;

inline void weigh_silence(const CallReading& call, Direction direction,
                          const EvidenceMemory& memory, Symptoms& symptoms) {
  const DirectionActivity& way = call.ways[direction];
  const SenderActivity& sender = way.sender;
  const SenderActivity& other = call.ways[opposite(direction)].sender;
  if (sender.has_left() || other.has_left() || call.now - other.last_heard() > kStillThere) {
    return;
  }
  const auto add = [&](Problem problem, bool beyond, Timestamp from, Timestamp to) {
    symptoms.add({.problem = problem,
                  .side = beyond ? side_beyond(direction) : side_before(direction),
                  .value = to_ms(to - from),
                  .direction = direction,
                  .beyond_monitor = beyond,
                  .seconds = seconds_between(from, to, call.now)});
  };
  // Silence is timed by the other end's packets and not by the clock, since both fall silent when a
  // call ends. After a silence of both, it counts only from the other end's return.
  const Timestamp silent_since = std::max(sender.last_heard(), memory.may_be_silent_at);
  const auto is_overdue = [&] {
    const auto patience = sender.patience();
    return patience &&
           other.last_heard() - std::max(silent_since, other.present_since(*patience - 1s)) >=
               *patience;
  };
  if (other.last_heard() - sender.last_heard() > 1s && is_overdue()) {
    add(Problem::kOutage, false, silent_since, other.last_heard());
  } else if (way.sends_unseen) {
    add(Problem::kOneWay, false,
        std::max({call.start, sender.last_media(), memory.may_be_silent_at}), other.last_heard());
  } else if (way.unanswered_since && call.now - sender.last_media() < kStillThere) {
    add(Problem::kOutage, true, *way.unanswered_since, sender.last_media());
  }
}

}  // namespace mediatap
