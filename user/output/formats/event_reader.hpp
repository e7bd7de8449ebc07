#pragma once

#include <memory>
#include <set>
#include <string>

#include "events/event.hpp"

namespace simdjson::dom {
class parser;
}

namespace mediatap {

/// Turns JSON lines back into events. Unknown fields are ignored, so a later release's log opens.
class EventReader {
 public:
  explicit EventReader(EventSink& sink);
  ~EventReader();

  /// Any part of the log. A line need not end in it.
  void feed(std::string_view text);
  /// Takes a last line that has no newline.
  void finish();

  Count events_read() const { return events_; }
  /// Lines that were no event of a known type.
  Count lines_skipped() const { return skipped_; }
  const std::set<std::string>& sensors() const { return sensors_; }

 private:
  bool read_line();

  EventSink& sink_;
  std::unique_ptr<simdjson::dom::parser> parser_;
  std::string line_;
  Count events_ = 0;
  Count skipped_ = 0;
  std::set<std::string> sensors_;
};

}  // namespace mediatap
