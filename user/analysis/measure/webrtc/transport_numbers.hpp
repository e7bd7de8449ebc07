#pragma once

#include <utility>

#include "analysis/measure/quality/rate.hpp"
#include "analysis/measure/quality/sequence_tracker.hpp"
#include "analysis/measure/webrtc/learned_element.hpp"

namespace mediatap {

/// The transport-wide sequence number of one direction of a connection. It rises by one across all
/// SSRCs, so it shows the loss of repairs and of padding, and of a stream's last packets.
class TransportNumbers {
 public:
  /// False if the packet has no such number, or it is not yet known which element that is.
  bool add(const mt_rtp_elements& elements, Timestamp arrival) {
    const auto number = element_.read(elements);
    if (number) {
      sequence_.add(static_cast<std::uint16_t>(*number), {}, arrival);
    }
    return number.has_value();
  }

  /// At each tick. Unless the monitor `saw_all`, the numbers since the last one may have passed
  /// unread, or over another connection.
  void settle(bool saw_all) {
    constexpr std::int64_t kMayStillCome = 4;
    const Count missing = sequence_.missing() - sequence_.missing_among_last(kMayStillCome);
    forgiven_ = saw_all ? forgiven_ : excess(sequence_.missing(), lost_);
    lost_ = saw_all ? excess(missing, forgiven_) : lost_;
  }
  Count lost() const { return lost_; }

 private:
  struct Trial {
    static constexpr int kSize = 2;

    bool add(std::uint32_t value) {
      constexpr int kLongestStep = 32;
      constexpr int kSteps = 8;
      const auto step = static_cast<std::int16_t>(value - std::exchange(last, value));
      steps = step > 0 && step <= kLongestStep ? steps + 1 : 0;
      return steps >= kSteps;
    }

    std::uint32_t last = 0;
    int steps = 0;
  };

  LearnedElement<Trial> element_;
  SequenceTracker sequence_;
  Count forgiven_ = 0;
  Count lost_ = 0;
};

}  // namespace mediatap
