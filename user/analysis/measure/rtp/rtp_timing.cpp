#include "analysis/measure/rtp/rtp_timing.hpp"

#include <utility>

namespace mediatap {

void RtpTiming::use_clock(std::uint32_t hz, Duration buffer, bool is_audio,
                          DurationSummary& figures) {
  jitter_.reset();
  lateness_.reset();
  playout_.reset();
  if (hz != 0) {
    jitter_.emplace(ClockRate(hz));
    lateness_.emplace(ClockRate(hz), buffer);
    playout_.emplace(ClockRate(hz), buffer);
    for (const Packet& packet : std::exchange(waiting_, std::vector<Packet>())) {
      add(packet, is_audio, figures);
    }
  }
}

void RtpTiming::restart() {
  if (jitter_) {
    jitter_->skip_gap();
    lateness_->restart();
    playout_->restart();
  }
}

void RtpTiming::keep_waiting(const Packet& packet) {
  // Several seconds of video, which is time enough to measure a clock.
  constexpr std::size_t kMostWaiting = 2048;
  if (waiting_.size() == kMostWaiting) {
    waiting_.clear();
  }
  waiting_.push_back(packet);
}

}  // namespace mediatap
