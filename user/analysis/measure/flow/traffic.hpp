#pragma once

#include "analysis/measure/quality/rate.hpp"

namespace mediatap {

/// The packets by which loss shows, in one direction over some period.
struct LossCounts {
  Count arrived = 0;
  Count lost = 0;
  Count lost_beyond = 0;

  LossCounts since(const LossCounts& earlier) const {
    return {excess(arrived, earlier.arrived), excess(lost, earlier.lost),
            excess(lost_beyond, earlier.lost_beyond)};
  }
  LossCounts& operator+=(const LossCounts& other) {
    arrived += other.arrived;
    lost += other.lost;
    lost_beyond += other.lost_beyond;
    return *this;
  }
};

/// What one plain RTP stream adds to its connection's counts.
struct RtpCounts {
  Count media_bytes = 0;
  Count numbered = 0;
  Count lost = 0;
};

/// One direction of a connection, counted from its start.
struct Traffic {
  Count packets = 0;
  Count bytes = 0;
  Count media_bytes = 0;
  Count fec_bytes = 0;
  Count filler_bytes = 0;
  Count numbered = 0;  ///< packets that arrived with a number by which loss shows
  Count lost = 0;
  Count lost_beyond = 0;

  LossCounts loss() const { return {numbered, lost, lost_beyond}; }
  /// Never negative, though `lost` falls when a late packet arrives.
  Traffic since(const Traffic& earlier) const {
    return {excess(packets, earlier.packets),
            excess(bytes, earlier.bytes),
            excess(media_bytes, earlier.media_bytes),
            excess(fec_bytes, earlier.fec_bytes),
            excess(filler_bytes, earlier.filler_bytes),
            excess(numbered, earlier.numbered),
            excess(lost, earlier.lost),
            excess(lost_beyond, earlier.lost_beyond)};
  }
};

}  // namespace mediatap
