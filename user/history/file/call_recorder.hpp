#pragma once

#include "history/file/rows.hpp"
#include "output/calls/timeline.hpp"

namespace mediatap {

/// Turns one call's events into the rows of its timeline, its alerts and its streams.
///
/// These all keep to the clock as it was at the call's first event. If that is set, the call's
/// `start_time` moves, and the reader adds the same shift, so no stored row has to change.
class CallRecorder {
 public:
  explicit CallRecorder(Text call_id) : row_{std::string(call_id)} {}

  void add(Timestamp time, const StreamEvent& event, Text sensor, HistoryRows& rows);
  void add(Timestamp time, const FlowEvent& event, Text sensor, HistoryRows& rows);
  void add(Timestamp time, const AlertEvent& event, Text sensor, HistoryRows& rows);
  void add(Timestamp time, const EvidenceEvent& event, Text sensor, HistoryRows& rows);
  void add(Timestamp time, const CallEvent& event, Text sensor, HistoryRows& rows);
  /// Completes the timeline so far. With `all`, also what waits for the next `call` event.
  void flush(bool all, HistoryRows& rows);

 private:
  /// `expected` is the most time that passes between two events without a step of the clock.
  void note_time(Timestamp time, Duration expected, HistoryRows& rows);
  void add_point(const Maybe<TimelinePoint>& point, HistoryRows& rows);
  void add_detail(HistoryRows::Detail detail, HistoryRows& rows);
  void settle(HistoryRows& rows);
  void close_row(HistoryRows& rows);

  TimelineMaker maker_;
  HistoryRows::Points row_;
  bool is_row_written_ = true;
  HistoryRows::Notes notes_;
  Maybe<Timestamp> start_;
  Maybe<Timestamp> heard_;
  std::int64_t last_second_ = 0;
  int streams_ = 0;
  /// After a leap in its times, only the next `call` event tells a pause from a step of the clock.
  bool has_leapt_ = false;
  Timeline unsettled_points_;
  std::vector<HistoryRows::Detail> unsettled_details_;
};

}  // namespace mediatap
