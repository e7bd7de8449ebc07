/// Silhouette (Li, Chung and Claypool, NOSSDAV 2018), as published.
#pragma once

#include <array>

#include "events/field_types.hpp"

namespace mediatap {

enum class VideoVerdict : std::uint8_t { kOther, kMaybe, kVideo };

constexpr Text name_of(VideoVerdict verdict) {
  return std::array<Text, 3>{"other", "maybe", "video"}[static_cast<std::size_t>(verdict)];
}

/// The paper's Table 1.
struct SilhouetteThresholds {
  Count segment_bytes = 100'000;     ///< T_v
  double video_rate_bps = 300'000;   ///< R_v
  double other_rate_bps = 192'000;   ///< R_a
  double video_payload_bytes = 900;  ///< L_v
  double other_payload_bytes = 450;  ///< L_a
  Count request_bytes = 500;         ///< L_req
  Count segments = 3;                ///< T_adu
};

/// A flow at its latest packet with payload to the client.
struct DownloadShape {
  Count bytes = 0;
  double rate_bps = 0;
  double mean_payload_bytes = 0;
  Count segments = 0;
};

inline DownloadShape shape_of(const mt_flow& flow) {
  const mt_download& download = flow.download;
  const auto bytes = static_cast<double>(download.bytes);
  const Duration elapsed = from_unix_ns(download.last_ns) - from_unix_ns(flow.first_ns);
  // A request that came after that packet has ended a unit that Algorithm 2 has not seen yet.
  const Count unseen = download.adus > 0 && download.bytes_at_adu == download.bytes ? 1 : 0;
  return {download.bytes, elapsed > 0s ? 8 * bytes / to_seconds(elapsed) : 0,
          bytes / static_cast<double>(std::max<Count>(download.packets, 1)),
          download.adus - unseen};
}

/// Algorithm 2.
inline VideoVerdict silhouette_verdict(const DownloadShape& shape,
                                       const SilhouetteThresholds& limits) {
  if (shape.rate_bps >= limits.video_rate_bps &&
      shape.mean_payload_bytes >= limits.video_payload_bytes && shape.segments >= limits.segments) {
    return VideoVerdict::kVideo;
  }
  const bool unlikely = shape.bytes < limits.segment_bytes ||
                        shape.rate_bps < limits.other_rate_bps ||
                        shape.mean_payload_bytes < limits.other_payload_bytes;
  return unlikely ? VideoVerdict::kOther : VideoVerdict::kMaybe;
}

}  // namespace mediatap
