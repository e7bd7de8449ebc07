#pragma once

#include <string>

#include "history/wall_clock.hpp"

namespace mediatap {

/// Reads times as people type them: RFC 3339, `2026-12-21 10:00`, `2026-12-21`, `10:00`, `10.00`,
/// `10`, `3pm`, `yesterday`, `yesterday 10:00`, `2h`. It takes lower case, and throws
/// std::invalid_argument.
class TypedTime {
 public:
  TypedTime(Timestamp now, WallClock clock) : now_(now), clock_(std::move(clock)) {}

  /// A time of day is the latest such time that has passed.
  Timestamp start_of(const std::string& text) const { return read(text, {}, false); }
  /// A day or a minute lasts to its end. A time of day is the first such time after `start`.
  Timestamp end_of(const std::string& text, Maybe<Timestamp> start) const {
    return read(text, start, true);
  }

 private:
  Timestamp read(const std::string& text, Maybe<Timestamp> start, bool is_end) const;

  Timestamp now_;
  WallClock clock_;
};

}  // namespace mediatap
