/// One event to and from one line of JSON.
#pragma once

#include <functional>

#include "output/formats/json_writer.hpp"
#include "output/logs/event_reader.hpp"

namespace mediatap {

/// The line that the log would have, without its ending.
inline std::string json_line(Timestamp time, const Event& event, Text sensor) {
  struct Line final : LineOutput {
    void write(std::string_view line) override { text = line.substr(0, line.size() - 1); }
    void flush() override {}

    std::string text;
  } line;
  JsonWriter(line, sensor, {type_of(event)}).write(time, event);
  return std::move(line.text);
}

/// It is such a line's last member.
inline Text event_id_of(Text line) {
  line.remove_suffix(2);
  return line.substr(line.rfind('"') + 1);
}

/// Hands the events of JSON lines to a function, with their sensor.
class JsonLines final : EventSink {
 public:
  using Take = std::function<void(Timestamp, const Event&, Text sensor)>;

  explicit JsonLines(Take take, Text time_key = EventReader::kTimeKey)
      : take_(std::move(take)), reader_(*this, time_key) {}

  void read(Text lines) {
    reader_.feed(lines);
    reader_.finish();
  }

 private:
  void write(Timestamp time, const Event& event) override { take_(time, event, reader_.sensor()); }

  Take take_;
  EventReader reader_;
};

}  // namespace mediatap
