#pragma once

#include "events/event.hpp"
#include "output/line_output.hpp"

namespace mediatap {

/// Writes events as rows for a person at a terminal.
class TableWriter final : public EventSink {
 public:
  TableWriter(LineOutput& output, EventTypeSet types) : output_(output), types_(types) {}

  void write(Timestamp time, const Event& event) override;
  void finish() override;

 private:
  void write_row(Timestamp time, const StreamEvent& event);
  void write_row(Timestamp time, const StatsEvent& event);
  /// Repeats the heading when it changes or has scrolled away.
  void write_under(const std::string& heading, const std::string& row);

  LineOutput& output_;
  EventTypeSet types_;
  std::string heading_;
  int rows_under_heading_ = 0;
  Maybe<StatsEvent> last_stats_;
};

}  // namespace mediatap
