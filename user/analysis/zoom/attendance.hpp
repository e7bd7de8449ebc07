#pragma once

#include <memory>
#include <vector>

#include "analysis/direction.hpp"
#include "analysis/quality/clock_rate.hpp"

namespace mediatap {

class Meeting;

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

/// One flow's part in a meeting.
class Attendance {
 public:
  /// Null for a flow that is in none.
  Meeting* meeting() const;
  /// Empty until the meeting is announced.
  Text meeting_id() const;

 private:
  friend class MeetingTracker;

  std::shared_ptr<Meeting> meeting_;
  /// Empty for a flow without media, which belongs to a meeting but does not keep it going.
  std::vector<Track> tracks_;
  /// Shared by the flows that are taken to come from one machine.
  std::uint64_t device_ = 0;
  Timestamp newest_track_;
};

}  // namespace mediatap
