#pragma once

#include <algorithm>
#include <utility>

#include "events/field_types.hpp"

namespace mediatap {

/// How a stream has lately been sent, by which its gaps and its receiver's reports are judged.
struct SendingPattern {
  /// Once a second, with all its packets so far and its age. Returns those of this second.
  std::uint32_t close_second(Count packets, Duration age) {
    const auto all = static_cast<std::uint32_t>(packets);
    const std::uint32_t arrived = all - std::exchange(packets_at_second, all);
    if (const Duration watched = std::min<Duration>(age, 1s); watched >= 250ms) {
      peak_rate = std::max(peak_rate * 0.98F, static_cast<float>(arrived / to_seconds(watched)));
    }
    reorder_depth = arrived > 0 ? reorder_depth * 15 / 16 : 0;
    return arrived;
  }

  // The first packet since the last pause.
  Timestamp run_start;
  std::uint16_t run_first = 0;
  std::uint16_t reorder_depth = 0;
  bool has_leapt = false;          ///< its numbers, since the receiver's highest one last moved
  bool clock_has_slipped = false;  ///< over a pause, since the last report
  float peak_rate = 0;             ///< in packets a second; zero until measured
  std::uint32_t packets_at_second = 0;
};

}  // namespace mediatap
