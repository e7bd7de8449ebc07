#pragma once

#include "analysis/measure/direction.hpp"
#include "analysis/measure/quality/clock_rate.hpp"

namespace mediatap {

/// Where one of a flow's streams began and how far it has come.
struct Track {
  struct Position {
    Timestamp time;
    RtpTimestamp sent;
    std::uint16_t sequence = 0;
  };

  std::uint32_t ssrc = 0;
  Direction direction = Direction::kUp;
  mt_media media = MT_MEDIA_UNKNOWN;
  std::uint32_t clock_hz = 0;
  Position first;
  Position last;

  /// An SSRC is a base, plus the participant's number times 1024, plus the media kind.
  std::uint32_t participant() const { return ssrc >> 10; }
  /// Whether this takes up where the other left off, as when a call changes its path.
  bool continues(const Track& earlier) const;
};

}  // namespace mediatap
