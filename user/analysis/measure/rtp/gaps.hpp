/// Whether a gap in a stream's numbers can be loss.
#pragma once

#include "analysis/measure/quality/sequence_tracker.hpp"
#include "events/field_types.hpp"

namespace mediatap {

/// How fast a stream sends.
struct Pace {
  ClockRate clock;
  double packets_per_second;  ///< the recent peak
  bool in_bursts;             ///< as video's frames come
};

/// By the time that passed: it must have been enough to send what is missing.
Gap judge_by_time(const Step& step, const Pace& pace);

/// The numbers that a stream has skipped, and when.
struct Hole {
  std::uint32_t ssrc;
  std::uint16_t after;
  int numbers;
  Timestamp from;
  Timestamp to;
};

/// What another stream of the call, in the same direction, has sent since it last paused.
struct Run {
  std::uint32_t ssrc;
  std::uint16_t first;
  std::uint16_t last;
  Timestamp from;
  Timestamp to;
  bool is_other_media;  ///< audio beside video cannot have stood in for it
};

/// How many of the hole's numbers the run accounts for. It took them, as key presses and a second
/// path do, or it took their time, as music on hold does.
int filled_by(const Run& run, const Hole& hole);

}  // namespace mediatap
