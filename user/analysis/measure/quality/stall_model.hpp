#pragma once

#include <algorithm>
#include <optional>

#include "analysis/measure/quality/clock_rate.hpp"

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
  [[gnu::always_inline]] std::optional<Stall> add(Timestamp arrival, RtpTimestamp sent,
                                                  std::uint64_t lost) {
    const Duration step = clock_.duration_of(sent - last_sent_);
    const Timestamp turn = last_turn_ + step + step / kDriftDivisor;
    if (!started_ || lost > 0 || step < 0s || arrival > turn) [[unlikely]] {
      return add_out_of_turn(arrival, sent, lost, step, turn);
    }
    last_sent_ = sent;
    last_turn_ = std::min(turn, arrival + buffer_);
    usual_step_ = std::min(step, kLongestStep);
    return std::nullopt;
  }
  /// The sender has paused, or the monitor has missed something: the next frame is on time.
  void restart() { started_ = false; }

 private:
  /// The receiver follows a sender whose clock runs slow by up to one part in this many.
  static constexpr int kDriftDivisor = 200;
  static constexpr Duration kLongestStep = 200ms;

  std::optional<Stall> add_out_of_turn(Timestamp arrival, RtpTimestamp sent, std::uint64_t lost,
                                       Duration step, Timestamp turn);

  ClockRate clock_;
  Duration buffer_;
  bool started_ = false;
  RtpTimestamp last_sent_;
  Timestamp last_turn_;
  Duration usual_step_{};
  Timestamp last_stall_;
};

}  // namespace mediatap
