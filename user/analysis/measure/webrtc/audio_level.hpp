#pragma once

#include <utility>

#include "analysis/measure/webrtc/learned_element.hpp"

namespace mediatap {

/// The level of each packet's sound (RFC 6464). Only audio has one, and it shows who speaks.
class AudioLevel {
 public:
  /// For packets in order. Returns how long the sender has spoken since the one before.
  Duration add(const mt_rtp_elements& elements, const mt_rtp_packet& rtp, Timestamp arrival) {
    constexpr Duration kLongestPacket = 120ms;
    constexpr std::uint32_t kQuietestSpeech = 50;  // in dB below full scale
    const auto level = element_.read(elements, rtp);
    const Duration waited = arrival - std::exchange(last_arrival_, arrival);
    // Browsers set the bit for voice activity on silence too.
    const bool spoke = std::exchange(speaks_, level && (*level & kSilence) <= kQuietestSpeech);
    return spoke ? std::clamp<Duration>(waited, 0s, kLongestPacket) : 0s;
  }
  bool is_known() const { return element_.is_known(); }

 private:
  static constexpr std::uint32_t kSilence = 0x7f;

  /// A stream's name in one byte never changes. What changes in video comes with its frames, which
  /// either span packets or mark each one.
  struct Trial {
    static constexpr int kSize = 1;

    bool add(std::uint32_t value, const mt_rtp_packet& rtp) {
      constexpr int kPackets = 8;
      const bool advances = rtp.timestamp != std::exchange(last_timestamp, rtp.timestamp);
      varies |= (packets > 0 && value != last) || (value & kSilence) == kSilence;
      last = value;
      packets = advances && rtp.marker == 0 ? packets + 1 : 0;
      return varies && packets >= kPackets;
    }

    std::uint32_t last = 0;
    std::uint32_t last_timestamp = 0;
    int packets = 0;
    bool varies = false;
  };

  LearnedElement<Trial> element_;
  Timestamp last_arrival_;
  bool speaks_ = false;
};

}  // namespace mediatap
