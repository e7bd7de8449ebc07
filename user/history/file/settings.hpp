/// The numbers that a history keeps about itself. Times are in microseconds.
#pragma once

#include "history/file/database.hpp"

namespace mediatap::settings {

/// The bounds. A file of format 1 has none until a command names them, or a monitor takes it.
inline constexpr Text kLongestAge = "longest_age";
inline constexpr Text kMostBytes = "most_bytes";
/// What the latest monitor named, and will name again at its next start.
inline constexpr Text kMonitorsAge = "monitors_age";
/// The system's clock when a monitor last wrote.
inline constexpr Text kMonitorHeard = "monitor_heard";
/// The state of the TrustedClock.
inline constexpr Text kClock = "clock";
inline constexpr Text kClockDoubted = "clock_doubted";
inline constexpr Text kCallsPruned = "calls_pruned";
/// The number of the last call that RunningTotals has come to.
inline constexpr Text kTotalled = "totalled";

inline Maybe<std::int64_t> get(Database& file, Text name) {
  Maybe<std::int64_t> value;
  file.run("SELECT value FROM settings WHERE name = ?", {name},
           [&](const Database::Row& row) { value = row.integer(0); });
  return value;
}

inline void set(Database& file, Text name, std::int64_t value) {
  file.run(
      "INSERT INTO settings VALUES (?1, ?2) ON CONFLICT DO UPDATE SET value = ?2 WHERE value != ?2",
      {name, value});
}

}  // namespace mediatap::settings
