#pragma once

#include <string>

#include "events/field_types.hpp"

namespace mediatap {

/// Reads times as people type them: RFC 3339, `2026-12-21 10:00`, `2026-12-21`, `10:00`, `3pm`,
/// `yesterday`, `yesterday 10:00`, `2h`. It takes lower case, and throws std::invalid_argument.
class TypedTime {
 public:
  /// Times without a zone are `ahead` of UTC, or else local.
  TypedTime(Timestamp now, Maybe<Duration> ahead) : now_(now), ahead_(ahead) {}

  Timestamp start_of(const std::string& text) const { return read(text, now_, false); }
  /// A day or a minute lasts to its end. A time of day is on the day of `start`.
  Timestamp end_of(const std::string& text, Maybe<Timestamp> start) const {
    return read(text, start.value_or(now_), true);
  }

 private:
  Timestamp read(const std::string& text, Timestamp on_day, bool is_end) const;
  /// How far the clock on the wall is ahead of UTC then.
  Duration ahead_at(Timestamp time) const;
  Timestamp from_wall(Timestamp wall, const std::string& text, bool is_strict) const;

  Timestamp now_;
  Maybe<Duration> ahead_;
};

}  // namespace mediatap
