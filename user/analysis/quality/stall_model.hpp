#pragma once

#include <optional>

#include "analysis/quality/clock_rate.hpp"

namespace mediatap {

/// A receiver that plays each frame a fixed time after the quickest one would have arrived.
///
/// It stalls when a frame comes after its turn, or when lost frames leave a hole longer than its
/// buffer. A sender that merely sends nothing causes neither.
class StallModel {
 public:
  struct Stall {
    Duration length;
    bool by_loss;
    bool continues;  ///< it follows the last one so closely that a person sees one stall
  };

  StallModel(ClockRate clock, Duration buffer) : clock_(clock), buffer_(buffer) {}

  /// A frame that can be played. `lost` counts the packets since the last such frame that the
  /// network made useless.
  std::optional<Stall> add(Timestamp arrival, RtpTimestamp sent, std::uint64_t lost);
  /// The sender has paused, or the monitor has missed something: the next frame is on time.
  void restart() { started_ = false; }

 private:
  ClockRate clock_;
  Duration buffer_;
  bool started_ = false;
  RtpTimestamp last_sent_;
  Timestamp last_turn_;
  Duration usual_step_{};
  Timestamp last_stall_;
};

}  // namespace mediatap
