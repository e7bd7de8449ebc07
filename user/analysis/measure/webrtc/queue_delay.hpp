#pragma once

#include <utility>

#include "analysis/measure/webrtc/learned_element.hpp"

namespace mediatap {

/// How long a packet has waited on its way to the monitor, by the send time that it carries: its
/// transit time above the quickest packet's.
class QueueDelay {
 public:
  /// For packets in order. Empty until it is known which element has the send time.
  Maybe<Duration> add(const mt_rtp_elements& elements, Timestamp arrival) {
    const auto sent = element_.read(elements, arrival);
    if (!sent) {
      return std::nullopt;
    }
    const Duration waited = arrival - std::exchange(last_arrival_, arrival);
    const Duration change = waited - between(std::exchange(last_sent_, *sent), *sent);
    // A queue fills packet by packet. A leap is a new clock or a new path, and so is a delay that
    // never falls again.
    const bool starts_anew = change > kLeap || arrival - last_empty_ > kLongestQueue;
    delay_ = starts_anew ? 0s : std::max<Duration>(delay_ + change - waited / kDriftDivisor, 0s);
    last_empty_ = delay_ < kNearlyEmpty ? arrival : last_empty_;
    return delay_;
  }

 private:
  static constexpr Duration kLeap = 200ms;
  static constexpr Duration kNearlyEmpty = 20ms;
  static constexpr Duration kLongestQueue = 20s;
  /// The two clocks differ by no more than one part in this many.
  static constexpr int kDriftDivisor = 2000;

  /// WebRTC's `abs-send-time` has 24 bits, of which 18 are a second's fraction.
  static Duration between(std::uint32_t from, std::uint32_t to) {
    return Duration(1s) * (static_cast<std::int32_t>((to - from) << 8) >> 8) / (1 << 18);
  }

  /// It keeps pace with the monitor's clock for a second.
  struct Trial {
    static constexpr int kSize = 3;

    bool add(std::uint32_t value, Timestamp arrival) {
      const Duration waited = arrival - first_arrival;
      if (waited > 10s || abs(waited - between(first, value)) > kLeap) {
        *this = {value, 0, arrival};
      }
      return ++packets >= 8 && waited >= 1s;
    }

    std::uint32_t first = 0;
    int packets = 0;
    Timestamp first_arrival;
  };

  LearnedElement<Trial> element_;
  std::uint32_t last_sent_ = 0;
  Timestamp last_arrival_;
  Timestamp last_empty_;
  Duration delay_{};
};

}  // namespace mediatap
