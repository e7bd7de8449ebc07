#pragma once

#include <array>

#include "analysis/measure/quality/frame_assembler.hpp"
#include "events/field_types.hpp"

namespace mediatap {

/// Freezes as a browser counts them: a frame that takes over three times the usual interval, and
/// over 150 ms more than it (W3C WebRTC statistics, `freezeCount`).
///
/// A browser also counts a still screen and a camera that is off. Their timestamps pause as long as
/// their packets do, so here only the time by which frames were late or lost counts.
class FreezeWatch {
 public:
  /// `lost` counts the packets that are missing just before it. `was_repaired`: it had to wait for
  /// one of its own. Returns the length of a freeze that it ends.
  Maybe<Duration> add(const CompleteFrame& frame, Count lost, bool was_repaired);
  /// The monitor has missed something.
  void restart() { count_ = 0; }

 private:
  struct Shown {
    RtpTimestamp sent;
    Timestamp time;
  };

  const Shown& ago(std::size_t frames) const {
    return shown_[(count_ - 1 - frames) % shown_.size()];
  }

  std::array<Shown, 32> shown_{};
  std::size_t count_ = 0;
  Timestamp frozen_until_;
};

}  // namespace mediatap
