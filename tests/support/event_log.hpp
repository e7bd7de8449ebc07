#pragma once

#include <map>
#include <ostream>
#include <string>

#include "events/event.hpp"

namespace mediatap::test {

/// A copy of an event's known fields. Numbers and truth values are numbers; the rest is text.
struct Fields {
  Timestamp time;
  std::string type;
  std::map<std::string, double> numbers;
  std::map<std::string, std::string> texts;

  /// Throws if the field is left out.
  double operator[](const std::string& name) const;
  /// Empty if the field is left out.
  std::string text(const std::string& name) const;
  bool has(const std::string& name) const;
  bool operator==(const Fields&) const = default;
};

std::ostream& operator<<(std::ostream& out, const Fields& fields);

class EventLog final : public EventSink {
 public:
  void write(Timestamp time, const Event& event) override;

  std::vector<Fields> all(const std::string& type) const;
  /// Those whose text field has this value.
  std::vector<Fields> all(const std::string& type, const std::string& field,
                          const std::string& value) const;
  /// Throws unless there is exactly one.
  Fields only(const std::string& type) const;
  /// Over the events that have the field.
  double sum(const std::string& type, const std::string& field) const;

  std::vector<Fields> events;
  Maybe<EventTypeSet> kept;  ///< all, if it is empty
};

}  // namespace mediatap::test
