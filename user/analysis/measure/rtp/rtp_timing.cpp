#include "analysis/measure/rtp/rtp_timing.hpp"

#include <utility>

namespace mediatap {

void RtpTiming::use_clock(std::uint32_t hz, Duration buffer, bool is_audio,
                          DurationSummary& figures) {
  hz_ = hz;
  if (hz == 0) {
    return;
  }
  jitter_ = JitterEstimator(ClockRate(hz));
  lateness_ = LatePackets(ClockRate(hz), buffer);
  playout_ = StallModel(ClockRate(hz), buffer);
  for (const Waiting& packet : std::exchange(waiting_, std::vector<Waiting>())) {
    add({from_unix_ns(packet.time_ns), {packet.sent}, packet.starts_spurt}, is_audio, figures);
  }
}

void RtpTiming::restart() {
  jitter_.skip_gap();
  lateness_.restart();
  playout_.restart();
}

void RtpTiming::keep_waiting(Packet packet) {
  // Several seconds of video, which is time enough to measure a clock.
  constexpr std::size_t kMostWaiting = 2048;
  if (waiting_.size() == kMostWaiting) {
    waiting_.clear();
  }
  waiting_.push_back({to_unix_ns(packet.time), packet.starts_spurt, packet.sent.ticks});
}

}  // namespace mediatap
