#include "analysis/measure/codec/codec_table.hpp"

#include <algorithm>
#include <array>

#include "analysis/measure/codec/audio_formats.hpp"
#include "analysis/measure/codec/video_formats.hpp"
#include "mediatap/lines.hpp"

namespace mediatap {
namespace {

using namespace formats;
using enum Basis;
using enum Amr;

constexpr mt_media kAudio = MT_MEDIA_AUDIO;
constexpr mt_media kVideo = MT_MEDIA_VIDEO;
constexpr int kDynamic = Codec::kDynamic;
constexpr bool kVariableSize = true;

// The first three are as public implementations cite them from ITU-T G.113.
constexpr Impairment kG711{0, 25.1, true};  // with loss concealment
constexpr Impairment kG729{11, 19, true};
constexpr Impairment kG723{15, 16.1, true};
// At 5.3 kbit/s. Its robustness is taken from the higher rate.
constexpr Impairment kG723Low{19, 16.1, false};
// The default scores a low-rate codec as G.729.
constexpr Impairment kOther{};
constexpr Impairment kWideband = kWidebandStandIn;
constexpr Maybe<Impairment> kNoVoice;

constexpr auto kCodecs = std::to_array<Codec>({
    // name, variant, media, payload type, clock, basis, test, voice values
    {"pcmu", "", kAudio, 0, 8000, kPayloadType, nullptr, kG711},
    {"gsm", "", kAudio, 3, 8000, kPayloadType, nullptr, kOther},
    {"g723", "6.3k", kAudio, 4, 8000, kPayloadType, g723<0, 24>, kG723},
    {"g723", "5.3k", kAudio, 4, 8000, kPayloadType, g723<1, 20>, kG723Low},
    {"g723", "", kAudio, 4, 8000, kPayloadType, nullptr, kG723Low},
    {"dvi4", "", kAudio, 5, 8000, kPayloadType, nullptr, kOther},
    {"dvi4", "", kAudio, 6, 16000, kPayloadType, nullptr, kOther},
    {"lpc", "", kAudio, 7, 8000, kPayloadType, nullptr, kOther},
    {"pcma", "", kAudio, 8, 8000, kPayloadType, nullptr, kG711},
    {"g722", "", kAudio, 9, 8000, kPayloadType, nullptr, kWideband},
    {"l16", "stereo", kAudio, 10, 44100, kPayloadType, nullptr, kWideband},
    {"l16", "", kAudio, 11, 44100, kPayloadType, nullptr, kWideband},
    {"qcelp", "", kAudio, 12, 8000, kPayloadType, nullptr, kOther},
    {"cn", "", kAudio, 13, 8000, kPayloadType, nullptr, kNoVoice},
    {"mpa", "", kAudio, 14, 90000, kPayloadType, nullptr, kNoVoice},
    {"g728", "", kAudio, 15, 8000, kPayloadType, nullptr, kOther},
    {"dvi4", "", kAudio, 16, 11025, kPayloadType, nullptr, kOther},
    {"dvi4", "", kAudio, 17, 22050, kPayloadType, nullptr, kOther},
    // G.729 and its Annex A send the same frames.
    {"g729", "", kAudio, 18, 8000, kPayloadType, g729_speech_only, kG729},
    {"g729", "annex-b", kAudio, 18, 8000, kPayloadType, g729_with_comfort_noise, kG729},
    {"g729", "", kAudio, 18, 8000, kPayloadType, nullptr, kG729},
    {"celb", "", kVideo, 25, 90000, kPayloadType, nullptr, kNoVoice},
    {"jpeg", "", kVideo, 26, 90000, kPayloadType, nullptr, kNoVoice},
    {"nv", "", kVideo, 28, 90000, kPayloadType, nullptr, kNoVoice},
    {"h261", "", kVideo, 31, 90000, kPayloadType, nullptr, kNoVoice},
    {"mpv", "", kVideo, 32, 90000, kPayloadType, nullptr, kNoVoice},
    {"mp2t", "", kVideo, 33, 90000, kPayloadType, nullptr, kNoVoice},
    {"h263", "", kVideo, 34, 90000, kPayloadType, nullptr, kNoVoice},

    {"amr", "4.75k", kAudio, kDynamic, 8000, kPayload, amr<kNarrow, 0>, kOther},
    {"amr", "5.15k", kAudio, kDynamic, 8000, kPayload, amr<kNarrow, 1>, kOther},
    {"amr", "5.9k", kAudio, kDynamic, 8000, kPayload, amr<kNarrow, 2>, kOther},
    {"amr", "6.7k", kAudio, kDynamic, 8000, kPayload, amr<kNarrow, 3>, kOther},
    {"amr", "7.4k", kAudio, kDynamic, 8000, kPayload, amr<kNarrow, 4>, kOther},
    {"amr", "7.95k", kAudio, kDynamic, 8000, kPayload, amr<kNarrow, 5>, kOther},
    {"amr", "10.2k", kAudio, kDynamic, 8000, kPayload, amr<kNarrow, 6>, kOther},
    {"amr", "12.2k", kAudio, kDynamic, 8000, kPayload, amr<kNarrow, 7>, kOther},
    {"amr", "", kAudio, kDynamic, 8000, kPayload, amr<kNarrow, kAnyMode>, kOther},
    {"amr-wb", "6.6k", kAudio, kDynamic, 16000, kPayload, amr<kWide, 0>, kWideband},
    {"amr-wb", "8.85k", kAudio, kDynamic, 16000, kPayload, amr<kWide, 1>, kWideband},
    {"amr-wb", "12.65k", kAudio, kDynamic, 16000, kPayload, amr<kWide, 2>, kWideband},
    {"amr-wb", "14.25k", kAudio, kDynamic, 16000, kPayload, amr<kWide, 3>, kWideband},
    {"amr-wb", "15.85k", kAudio, kDynamic, 16000, kPayload, amr<kWide, 4>, kWideband},
    {"amr-wb", "18.25k", kAudio, kDynamic, 16000, kPayload, amr<kWide, 5>, kWideband},
    {"amr-wb", "19.85k", kAudio, kDynamic, 16000, kPayload, amr<kWide, 6>, kWideband},
    {"amr-wb", "23.05k", kAudio, kDynamic, 16000, kPayload, amr<kWide, 7>, kWideband},
    {"amr-wb", "23.85k", kAudio, kDynamic, 16000, kPayload, amr<kWide, 8>, kWideband},
    {"amr-wb", "", kAudio, kDynamic, 16000, kPayload, amr<kWide, kAnyMode>, kWideband},
    {"amr", "iu", kAudio, kDynamic, 16000, kPayload, amr_over_iu<kNarrow>, kOther},
    {"amr-wb", "iu", kAudio, kDynamic, 16000, kPayload, amr_over_iu<kWide>, kWideband},
    {"opus", "", kAudio, kDynamic, 48000, kPayload, opus, kWideband},
    {"speex", "narrowband", kAudio, kDynamic, 8000, kPayload, speex<1>, kOther},
    {"speex", "wideband", kAudio, kDynamic, 16000, kPayload, speex<2>, kOther},
    {"speex", "ultra-wideband", kAudio, kDynamic, 32000, kPayload, speex<3>, kOther},
    {"gsm", "", kAudio, kDynamic, 8000, kPayload, gsm, kOther},
    {"mpa", "", kAudio, kDynamic, 90000, kPayload, mpeg_audio, kNoVoice},
    {"mpeg4-generic", "", kAudio, kDynamic, 0, kPayload, aac, kNoVoice},

    {"mp2t", "", kVideo, kDynamic, 90000, kPayload, transport_stream, kNoVoice},
    {"h263-1998", "", kVideo, kDynamic, 90000, kPayload, h263_1998, kNoVoice},
    {"h265", "", kVideo, kDynamic, 90000, kPayload, h265, kNoVoice},
    {"h264", "", kVideo, kDynamic, 90000, kPayload, h264, kNoVoice},
    {"vp8", "", kVideo, kDynamic, 90000, kPayload, vp8, kNoVoice},
    {"av1", "", kVideo, kDynamic, 90000, kPayload, av1, kNoVoice},
    {"vp9", "", kVideo, kDynamic, 90000, kPayload, vp9, kNoVoice},

    {"ilbc", "30ms", kAudio, kDynamic, 8000, kSizeAndClock, frames_of<240, 50>, kOther},
    {"ilbc", "20ms", kAudio, kDynamic, 8000, kSizeAndClock, frames_of<160, 38>, kOther},
    {"g726-16", "", kAudio, kDynamic, 8000, kSizeAndClock, bits_per_sample<2>, kOther},
    {"g726-24", "", kAudio, kDynamic, 8000, kSizeAndClock, bits_per_sample<3>, kOther},
    {"g726-32", "", kAudio, kDynamic, 8000, kSizeAndClock, bits_per_sample<4>, kOther},
    {"g726-40", "", kAudio, kDynamic, 8000, kSizeAndClock, bits_per_sample<5>, kOther},
    {"g7221", "24k", kAudio, kDynamic, 16000, kSizeAndClock, frames_of<320, 60>, kWideband},
    {"g7221", "32k", kAudio, kDynamic, 16000, kSizeAndClock, frames_of<320, 80>, kWideband},
    {"g7221", "24k", kAudio, kDynamic, 32000, kSizeAndClock, frames_of<640, 60>, kWideband},
    {"g7221", "32k", kAudio, kDynamic, 32000, kSizeAndClock, frames_of<640, 80>, kWideband},
    {"g7221", "48k", kAudio, kDynamic, 32000, kSizeAndClock, frames_of<640, 120>, kWideband},
    {"l16", "", kAudio, kDynamic, 0, kSizeAndClock, bits_per_sample<16>, kWideband},
    {"l16", "stereo", kAudio, kDynamic, 0, kSizeAndClock, bits_per_sample<32>, kWideband},
    {"silk", "", kAudio, kDynamic, 8000, kSizeAndClock, silk<0, 0, 160>, kOther, kVariableSize},
    {"silk", "", kAudio, kDynamic, 12000, kSizeAndClock, silk<1, 1, 240>, kOther, kVariableSize},
    {"silk", "", kAudio, kDynamic, 16000, kSizeAndClock, silk<2, 2, 320>, kOther, kVariableSize},
    {"silk", "", kAudio, kDynamic, 24000, kSizeAndClock, silk<2, 3, 480>, kOther, kVariableSize},
});

/// These are named only by signalling, or would otherwise have a variant that it does not state.
constexpr auto kSignalled = std::to_array<Codec>({
    {"speex", "", kAudio, kDynamic, 0, kSdp, nullptr, kOther},
    {"ilbc", "", kAudio, kDynamic, 0, kSdp, nullptr, kOther},
    {"g7291", "", kAudio, kDynamic, 0, kSdp, nullptr, kOther},
    {"aal2-g726-16", "", kAudio, kDynamic, 0, kSdp, nullptr, kOther},
    {"aal2-g726-24", "", kAudio, kDynamic, 0, kSdp, nullptr, kOther},
    {"aal2-g726-32", "", kAudio, kDynamic, 0, kSdp, nullptr, kOther},
    {"aal2-g726-40", "", kAudio, kDynamic, 0, kSdp, nullptr, kOther},
    {"gsm-efr", "", kAudio, kDynamic, 0, kSdp, nullptr, kOther},
    {"codec2", "", kAudio, kDynamic, 0, kSdp, nullptr, kOther},
    {"g7221", "", kAudio, kDynamic, 0, kSdp, nullptr, kWideband},
    {"g719", "", kAudio, kDynamic, 0, kSdp, nullptr, kWideband},
    {"evs", "", kAudio, kDynamic, 0, kSdp, nullptr, kWideband},
    {"isac", "", kAudio, kDynamic, 0, kSdp, nullptr, kWideband},
    {"l8", "", kAudio, kDynamic, 0, kSdp, nullptr, kWideband},
    {"l24", "", kAudio, kDynamic, 0, kSdp, nullptr, kWideband},
    {"mp4a-latm", "", kAudio, kDynamic, 0, kSdp, nullptr, kNoVoice},
    {"vorbis", "", kAudio, kDynamic, 0, kSdp, nullptr, kNoVoice},
    {"ac3", "", kAudio, kDynamic, 0, kSdp, nullptr, kNoVoice},
    {"mp4v-es", "", kVideo, kDynamic, 0, kSdp, nullptr, kNoVoice},
    {"h263-2000", "", kVideo, kDynamic, 0, kSdp, nullptr, kNoVoice},
    {"h266", "", kVideo, kDynamic, 0, kSdp, nullptr, kNoVoice},
    {"theora", "", kVideo, kDynamic, 0, kSdp, nullptr, kNoVoice},
});

constexpr auto kNoMedia = std::to_array<Text>(
    {"telephone-event", "tone", "cn", "red", "rtx", "ulpfec", "flexfec", "flexfec-03"});

}  // namespace

Maybe<SignalledFormat> SignalledFormat::of(std::uint8_t payload_type, Text name,
                                           std::uint32_t clock_hz, mt_media media) {
  constexpr std::uint32_t kSlowestHz = 1000;
  constexpr std::uint32_t kFastestHz = 400'000;
  if (clock_hz < kSlowestHz || clock_hz > kFastestHz || media == MT_MEDIA_UNKNOWN ||
      std::ranges::any_of(kNoMedia, [=](Text one) { return is_word(name, one); })) {
    return std::nullopt;
  }
  for (const std::span<const Codec> table : {std::span<const Codec>(kSignalled), codec_table()}) {
    const auto codec = std::ranges::find_if(table, [=](const Codec& one) {
      return one.variant.empty() && one.media == media && is_word(name, one.name);
    });
    if (codec != table.end()) {
      return SignalledFormat{&*codec, clock_hz, media, payload_type};
    }
  }
  return SignalledFormat{nullptr, clock_hz, media, payload_type};
}

Text name_of(Basis basis) {
  constexpr std::array<Text, 4> kNames{"payload_type", "payload", "size_and_clock", "sdp"};
  return kNames[static_cast<std::size_t>(basis)];
}

std::span<const Codec> codec_table() { return kCodecs; }

}  // namespace mediatap
