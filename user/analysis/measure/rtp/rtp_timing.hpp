#pragma once

#include <vector>

#include "analysis/measure/quality/duration_summary.hpp"
#include "analysis/measure/quality/jitter_estimator.hpp"
#include "analysis/measure/quality/late_packets.hpp"
#include "analysis/measure/quality/stall_model.hpp"

namespace mediatap {

/// One stream's arrivals against its sender's clock: jitter, late voice and stalls. The clock may
/// be known only after a second or two, so packets wait here until it is.
class RtpTiming {
 public:
  struct Packet {
    Timestamp time;
    RtpTimestamp sent;
    bool starts_spurt;  ///< if it is voice
  };

  /// Zero where it is not known. `figures` gets the jitter of the packets that have waited.
  void use_clock(std::uint32_t hz, Duration buffer, bool is_audio, DurationSummary& figures);
  void forget_waiting() { waiting_.clear(); }
  /// The next packet is on time, whenever it comes.
  void restart();

  [[gnu::always_inline]] void add(const Packet& packet, bool is_audio, DurationSummary& figures) {
    if (!has_clock()) [[unlikely]] {
      return keep_waiting(packet);
    }
    jitter_.add(packet.time, packet.sent, packet.starts_spurt && is_audio);
    if (jitter_.has_jitter()) {
      figures.add(jitter_.jitter_or_zero());
      peak_jitter_ = std::max(peak_jitter_, jitter_.jitter_or_zero());
    }
  }

  // The rest needs a clock.
  [[gnu::always_inline]] LatePackets::Spell add_voice(const Packet& packet) {
    if (packet.starts_spurt) {  // for which a receiver sets its buffer anew
      lateness_.restart();
      playout_.restart();
    }
    return lateness_.add(packet.time, packet.sent);
  }
  [[gnu::always_inline]] std::optional<StallModel::Stall> play(Timestamp arrival, RtpTimestamp sent,
                                                               Count lost) {
    return playout_.add(arrival, sent, lost);
  }
  /// The highest jitter since the last call.
  Duration take_peak_jitter() { return std::exchange(peak_jitter_, jitter().value_or(0s)); }
  Duration take_transit_change() { return jitter_.take_transit_change(); }
  ClockRate clock() const { return jitter_.clock(); }

  bool has_clock() const { return hz_ != 0; }
  /// Zero while it is not known.
  std::uint32_t clock_hz() const { return hz_; }
  Maybe<Duration> jitter() const { return has_clock() ? jitter_.jitter() : std::nullopt; }

 private:
  /// Packed, because a stream holds a second or two of them.
  struct [[gnu::packed]] Waiting {
    std::uint64_t time_ns : 63;
    bool starts_spurt : 1;
    std::uint32_t sent;
  };

  void keep_waiting(Packet packet);

  std::uint32_t hz_ = 0;
  // These three mean nothing until the clock is known.
  JitterEstimator jitter_{kVideoClock};
  LatePackets lateness_{kVideoClock, {}};
  StallModel playout_{kVideoClock, {}};
  Duration peak_jitter_{};
  std::vector<Waiting> waiting_;
};

}  // namespace mediatap
