#pragma once

#include <algorithm>

#include "analysis/measure/codec/codec_table.hpp"
#include "events/stream_event.hpp"

namespace mediatap {

struct VoiceConditions {
  Impairment codec;
  double loss_percent = 0;
  double burst_ratio = 1;  ///< 1 for random loss; more when losses come together
  Maybe<Duration> delay;   ///< one way
  bool covers_loss_beyond = false;
};

/// What a usual packet time and jitter buffer add to the network's delay.
inline constexpr Duration kPacketAndBuffer = 20ms + 40ms;

inline Maybe<Duration> mouth_to_ear(Maybe<Duration> round_trip) {
  return round_trip ? Maybe<Duration>(*round_trip / 2 + kPacketAndBuffer) : std::nullopt;
}

/// The mean opinion score by the simplified E-model of ITU-T G.107.
inline double mean_opinion_score(const VoiceConditions& voice) {
  const double delay_ms = to_ms(voice.delay.value_or(0s));
  const double by_delay = 0.024 * delay_ms + 0.11 * std::max(0.0, delay_ms - 177.3);
  const double by_codec_and_loss =
      voice.codec.equipment + (95 - voice.codec.equipment) * voice.loss_percent /
                                  (voice.loss_percent / voice.burst_ratio + voice.codec.robustness);
  const double r = std::clamp(93.2 - by_delay - by_codec_and_loss, 0.0, 100.0);
  return std::max(1.0, 1 + 0.035 * r + 7e-6 * r * (r - 60) * (100 - r));
}

/// The score, with all that went into it.
inline VoiceScore score_of(const VoiceConditions& voice) {
  return {mean_opinion_score(voice),
          !voice.codec.published || !voice.delay || !voice.covers_loss_beyond,
          voice.loss_percent,
          voice.burst_ratio,
          voice.delay ? Maybe<double>(to_ms(*voice.delay)) : std::nullopt,
          voice.codec.equipment,
          voice.codec.robustness,
          voice.covers_loss_beyond};
}

}  // namespace mediatap
