#pragma once

#include <ctime>
#include <map>

#include "events/field_types.hpp"

namespace mediatap {

/// In this host's zone.
inline std::tm local_time(Timestamp time) {
  const std::time_t seconds = time.time_since_epoch() / 1s;
  std::tm parts{};
  localtime_r(&seconds, &parts);
  return parts;
}

/// A reader's time zone. A wall time is written as the Timestamp that shows the same in UTC.
struct WallClock {
  /// How far it is ahead of UTC then.
  Duration ahead_at(Timestamp time) const {
    if (const auto next = changes.upper_bound(time); next != changes.begin()) {
      return std::prev(next)->second;
    }
    return ahead ? *ahead : local_time(time).tm_gmtoff * 1s;
  }

  Timestamp wall_of(Timestamp time) const { return time + ahead_at(time); }
  Timestamp day_of(Timestamp time) const { return floor<std::chrono::days>(wall_of(time)); }

  /// When the clocks go back, an hour comes twice. One that they skip is read by the old time.
  Timestamp time_of(Timestamp wall, bool takes_later = false) const {
    const Timestamp by_old = wall - ahead_at(wall - 24h);
    const Timestamp by_new = wall - ahead_at(wall + 24h);
    return wall_of(by_new) == wall && (takes_later || wall_of(by_old) != wall) ? by_new : by_old;
  }

  Maybe<Duration> ahead;  ///< before the first change. Without it, this host's zone holds.
  std::map<Timestamp, Duration> changes;
};

}  // namespace mediatap
