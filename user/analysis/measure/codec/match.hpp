#pragma once

#include "analysis/measure/codec/codec_table.hpp"

namespace mediatap {

/// The codec of a static payload type, without its variant. Null for any other type.
const Codec* codec_of_static_type(std::uint8_t payload_type);

/// The first row of the table that the samples bear out, or null. They share a payload type.
const Codec* match_codec(std::span<const Sample> samples, Maybe<std::uint32_t> measured_clock_hz);

/// Whether the marker ends most frames, as it does for video and not for voice.
bool marks_frames(std::span<const Sample> samples);

/// The codec inside redundant audio (RFC 2198). Null unless the samples are that.
const Codec* match_redundant(std::span<const Sample> samples,
                             Maybe<std::uint32_t> measured_clock_hz);

}  // namespace mediatap
