#pragma once

#include "events/event.hpp"
#include "output/calls/call_list.hpp"
#include "output/calls/video_sessions.hpp"
#include "output/delivery/line_output.hpp"

namespace mediatap {

/// Writes events as rows for a person at a terminal.
class TableWriter final : public EventSink {
 public:
  /// `with_summary`: end with all calls, worst first. It takes memory for each, so is for files.
  TableWriter(LineOutput& output, EventTypeSet types, bool with_summary);

  void write(Timestamp time, const Event& event) override;
  void finish() override;

 private:
  void write_row(Timestamp time, const CallEvent& event);
  void write_row(Timestamp time, const StreamEvent& event);
  void write_row(Timestamp time, const FlowEvent& event);
  void write_row(Timestamp time, const AlertEvent& event);
  void write_row(Timestamp time, const IncidentEvent& event);
  void write_row(Timestamp time, const StreamingEvent& event);
  void write_row(Timestamp time, const RegistrationEvent& event);
  void write_row(Timestamp time, const StatsEvent& event);
  /// Events that have no table of their own are listed field by field.
  template <class Other>
  void write_row(Timestamp time, const Other& event);
  /// Repeats the heading when it changes or has scrolled away.
  void write_under(const std::string& heading, const std::string& row);

  LineOutput& output_;
  EventTypeSet types_;
  std::string heading_;
  int rows_under_heading_ = 0;
  Maybe<StatsEvent> last_stats_;
  Maybe<CallList> calls_;
  VideoSessions videos_;
  // Verdicts wait for the rest of their tick, so that the last of them are the last lines.
  std::string verdicts_;
  Timestamp verdicts_time_;
};

}  // namespace mediatap
