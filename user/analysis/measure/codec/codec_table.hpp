#pragma once

#include <span>

#include "analysis/measure/codec/sample.hpp"
#include "events/field_types.hpp"

namespace mediatap {

/// What a codec's name rests on.
enum class Basis : std::uint8_t {
  kPayloadType,   ///< a static type of RFC 3551
  kPayload,       ///< the payload's header agrees with its size, its step or its place in the frame
  kSizeAndClock,  ///< only sizes, steps and the measured clock
  kSdp,
};

Text name_of(Basis basis);

/// The E-model's equipment impairment (Ie) and robustness to loss (Bpl).
struct Impairment {
  double equipment = 11;
  double robustness = 19;
  bool published = false;
};

/// Scores a wideband codec as no worse than G.711.
inline constexpr Impairment kWidebandStandIn{0, 25.1, false};

struct Codec {
  static constexpr int kDynamic = -1;

  Text name;
  Text variant;
  mt_media media = MT_MEDIA_AUDIO;
  int payload_type = kDynamic;
  std::uint32_t clock_hz = 0;  ///< zero where the codec has many, and it is measured
  Basis basis = Basis::kPayloadType;
  bool (*fits)(const Sample&) = nullptr;  ///< null where the payload type is enough
  /// Empty for what is not a voice codec. The default stands in where nothing is published.
  Maybe<Impairment> voice = Impairment{};
  bool variable_size = false;  ///< a stream of few sizes is something else
};

/// What an SDP says of a payload type.
struct SignalledFormat {
  /// Empty for what is no media of its own, such as key presses.
  static Maybe<SignalledFormat> of(std::uint8_t payload_type, Text name, std::uint32_t clock_hz,
                                   mt_media media);
  bool operator==(const SignalledFormat&) const = default;

  const Codec* codec;  ///< null if its name is not known
  std::uint32_t clock_hz;
  mt_media media;
  std::uint8_t payload_type;
};

/// Tried in order: a codec's variants before the codec, and stronger tests before weaker ones.
std::span<const Codec> codec_table();

}  // namespace mediatap
