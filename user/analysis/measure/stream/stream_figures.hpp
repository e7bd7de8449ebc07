#pragma once

#include "analysis/measure/quality/duration_summary.hpp"
#include "analysis/measure/sparse.hpp"
#include "events/stream_event.hpp"

namespace mediatap {

/// What few streams have anything to say about.
struct RareFigures {
  Count missing = 0;
  Count gaps = 0;  ///< runs of missing or late packets
  Count lost_beyond = 0;
  Count denied = 0;  ///< missing, but only in the capture
  Count late = 0;
  Count duplicates = 0;
  Count reordered = 0;
  Count unmeasured = 0;
  Count retransmitted = 0;
  Count repaired = 0;
  Count stalls = 0;
  Duration stall_time{};
  Duration late_time{};  ///< of the stalls that were not by loss
  DurationSummary latency;
  DurationSummary queue_delay;

  RareFigures& operator+=(const RareFigures& other);
};

/// What a stream did in some period. Periods add up.
struct StreamFigures {
  Count packets = 0;
  Count media_bytes = 0;
  DurationSummary jitter;
  Duration talk_time{};
  Count fec_packets = 0;
  Count fec_bytes = 0;
  Count frames = 0;
  Count frame_bytes = 0;
  DurationSummary frame_delay;
  DurationSummary frame_step;  ///< the media time from one frame to the next
  Sparse<RareFigures> rare;

  StreamFigures& operator+=(const StreamFigures& other);

  /// Sets the fields that every stream has. Those that need a clock are set if the event has one.
  void describe(StreamEvent& event, Duration period) const;
  void describe_frames(StreamEvent& event, Duration period) const;
};

}  // namespace mediatap
