/// Whether a packet is consistent with an audio codec's payload format.
#pragma once

#include "analysis/measure/codec/sample.hpp"

namespace mediatap::formats {

/// Whole frames of `kSize` bytes for each `kStep` ticks.
template <int kStep, int kSize>
bool frames_of(const Sample& sample) {
  return sample.size() > 0 && sample.size() * kStep == std::int64_t{sample.step} * kSize &&
         sample.size() % kSize == 0;
}

/// For G.726 and linear PCM, which have no frames.
template <int kBits>
bool bits_per_sample(const Sample& sample) {
  return sample.size() > 0 && sample.size() * 8 == std::int64_t{sample.step} * kBits;
}

/// G.723.1 with this frame type in the low bits of its first byte, or its comfort noise.
template <int kType, int kSize>
bool g723(const Sample& sample) {
  const int type = sample.payload().u8(0) & 3;
  return (type == kType && sample.size() % kSize == 0) || (type == 2 && sample.size() == 4);
}

bool g729_speech_only(const Sample& sample);
bool g729_with_comfort_noise(const Sample& sample);
bool gsm(const Sample& sample);
bool opus(const Sample& sample);
bool mpeg_audio(const Sample& sample);
bool aac(const Sample& sample);

/// `layers`: 1 for narrowband, 2 for wideband and 3 for ultra-wideband.
bool is_speex(const Sample& sample, int layers);
template <int kLayers>
bool speex(const Sample& sample) {
  return is_speex(sample, kLayers);
}

/// The first symbol of a SILK packet is its sampling rate: 0 for 8 kHz, up to 3 for 24 kHz.
int silk_band(const Sample& sample);
template <int kLowestBand, int kBand, int kStep>
bool silk(const Sample& sample) {
  return silk_band(sample) >= kLowestBand && silk_band(sample) <= kBand && sample.step > 0 &&
         sample.step % kStep == 0;
}

enum class Amr { kNarrow, kWide };
inline constexpr int kAnyMode = -1;

/// In either packing of RFC 4867. Silence fits every mode.
bool is_amr(const Sample& sample, Amr band, int mode);
template <Amr kBand, int kMode>
bool amr(const Sample& sample) {
  return is_amr(sample, kBand, kMode);
}

/// In the mobile core's framing (3GPP TS 25.415).
bool is_amr_over_iu(const Sample& sample, Amr band);
template <Amr kBand>
bool amr_over_iu(const Sample& sample) {
  return is_amr_over_iu(sample, kBand);
}

}  // namespace mediatap::formats
