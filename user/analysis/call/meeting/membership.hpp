#pragma once

#include <memory>
#include <vector>

#include "analysis/measure/zoom/track.hpp"

namespace mediatap {

class Meeting;

/// One flow's part in a meeting.
class MeetingMembership {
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
