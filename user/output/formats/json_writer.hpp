#pragma once

#include "events/event.hpp"
#include "output/delivery/line_output.hpp"
#include "output/text/text_buffer.hpp"

namespace mediatap {

/// Writes each event as one flat JSON object on a line.
class JsonWriter final : public EventSink {
 public:
  JsonWriter(LineOutput& output, std::string_view sensor, EventTypeSet types);

  void write(Timestamp time, const Event& event) override;

 private:
  LineOutput& output_;
  EventTypeSet types_;
  std::string sensor_member_;
  // All events of a tick have the same time, so its text is kept.
  Timestamp last_time_ = Timestamp::min();
  std::string time_member_;
  TextBuffer line_;
};

}  // namespace mediatap
