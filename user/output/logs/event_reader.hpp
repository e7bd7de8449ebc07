#pragma once

#include <memory>
#include <set>
#include <string>
#include <utility>

#include "events/event.hpp"
#include "output/logs/record_splitter.hpp"

namespace simdjson::dom {
class parser;
}

namespace mediatap {

/// Turns JSON back into events, also after other tools have rewritten its layout, numbers or times.
/// Unknown fields are ignored, so a later release's log opens.
class EventReader {
 public:
  static constexpr Text kTimeKey = "timestamp";

  /// `time_key` names the member that has an event's time.
  explicit EventReader(EventSink& sink, Text time_key = kTimeKey);
  EventReader(EventReader&&) = delete;
  ~EventReader();

  /// Any part of the log, in UTF-8. A record need not end in it.
  void feed(std::string_view text) { splitter_.feed(text); }
  /// Takes a last line that has no newline. Another log may follow.
  void finish() { splitter_.finish(); }

  Count events_read() const { return events_; }
  /// Records that were no event of a known type.
  Count lines_skipped() const { return skipped_; }
  /// Where and why the first of those was skipped, since this was last called.
  std::string take_first_fault() { return std::exchange(first_fault_, ""); }
  /// That of the event which is being handed over.
  const std::string& sensor() const { return sensor_; }
  const std::set<std::string>& sensors() const { return sensors_; }

 private:
  /// Returns what is wrong with it, if anything.
  std::string read(const std::string& record);

  EventSink& sink_;
  std::string time_key_;
  std::unique_ptr<simdjson::dom::parser> parser_;
  RecordSplitter splitter_;
  Count events_ = 0;
  Count skipped_ = 0;
  std::string first_fault_;
  std::string sensor_;
  std::set<std::string> sensors_;
};

}  // namespace mediatap
