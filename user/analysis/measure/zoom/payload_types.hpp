#pragma once

#include <algorithm>
#include <array>

#include "analysis/measure/quality/clock_rate.hpp"

namespace mediatap {

enum class Speech : std::uint8_t { kYes, kNo, kByStep };

struct ZoomAudioType {
  std::uint8_t payload_type;
  ClockRate clock;
  Speech speech;
};

inline constexpr auto kZoomAudioTypes = std::to_array<ZoomAudioType>({
    {116, ClockRate{48'000}, Speech::kByStep},
    {113, ClockRate{48'000}, Speech::kByStep},
    {112, ClockRate{32'000}, Speech::kYes},
    {99, ClockRate{32'000}, Speech::kNo},
});

/// Null for a type that has not been seen in any capture.
inline const ZoomAudioType* find_zoom_audio_type(std::uint8_t payload_type) {
  const auto* found =
      std::ranges::find(kZoomAudioTypes, payload_type, &ZoomAudioType::payload_type);
  return found == kZoomAudioTypes.end() ? nullptr : found;
}

}  // namespace mediatap
