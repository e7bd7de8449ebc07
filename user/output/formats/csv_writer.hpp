#pragma once

#include <vector>

#include "events/event.hpp"
#include "output/delivery/line_output.hpp"
#include "output/text/text_buffer.hpp"

namespace mediatap {

/// Writes events as CSV (RFC 4180). The columns are the fields of all the chosen event types.
class CsvWriter final : public EventSink {
 public:
  CsvWriter(LineOutput& output, std::string_view sensor, EventTypeSet types);

  void write(Timestamp time, const Event& event) override;
  void set_sensor(std::string_view sensor) { sensor_ = sensor; }

 private:
  LineOutput& output_;
  EventTypeSet types_;
  std::string sensor_;
  std::vector<std::vector<std::size_t>> column_of_field_;  // by event type
  std::vector<TextBuffer> cells_;
  TextBuffer line_;
};

}  // namespace mediatap
