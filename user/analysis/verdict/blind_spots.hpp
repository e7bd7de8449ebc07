#pragma once

#include <vector>

#include "analysis/call/call_totals.hpp"

namespace mediatap {

/// What the monitor could not see of a call. docs/metrics.md explains each.
enum class BlindSpot : std::uint8_t {
  kMedia,
  kMediaPath,
  kOffload,
  kCaptureDrops,
  kUpDirection,
  kUpLossBeyond,
  kUpSilence,
  kDownDirection,
  kDownLossBeyond,
  kDownSilence,
  kRoundTrip,
  kSide,
  kFalseReports,
  kMergedDatagrams,
};

constexpr Text name_of(BlindSpot spot) {
  return EnumArray<BlindSpot, Text, 14>{
      {"media", "media_path", "offload", "capture_drops", "up_direction", "up_loss_beyond",
       "up_silence", "down_direction", "down_loss_beyond", "down_silence", "round_trip", "side",
       "false_reports", "merged_datagrams"}}[spot];
}

inline std::vector<Text> names_of(const std::vector<BlindSpot>& spots) {
  std::vector<Text> names(spots.size());
  std::ranges::transform(spots, names.begin(), [](BlindSpot spot) { return name_of(spot); });
  return names;
}

enum class Coverage : std::uint8_t { kNone, kPartial, kFull };

constexpr Text name_of(Coverage coverage) {
  return EnumArray<Coverage, Text, 3>{{"none", "partial", "full"}}[coverage];
}

Coverage coverage_of(const CallTotals& call);
/// `is_one_way`: a direction that was not seen is known to be missing.
std::vector<BlindSpot> blind_spots_of(const CallTotals& call, bool is_one_way);

}  // namespace mediatap
