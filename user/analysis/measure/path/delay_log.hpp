#pragma once

#include <algorithm>
#include <utility>

#include "analysis/measure/direction.hpp"

namespace mediatap {

/// How far back a call's delay and the link's load are compared.
inline constexpr int kRememberedSeconds = 64;

/// The delay across the WAN in each of the last seconds. Only its changes mean anything.
///
/// A round trip stands for both directions, each at the moment when its packet went that way. For
/// the way down, the transit time of the voice is better, and replaces it.
class DelayLog {
 public:
  /// `age`: since the request passed the monitor.
  void add_round_trip(Duration value, Duration age) {
    const auto lower = [&](Direction direction, std::int64_t seconds_ago) {
      if (seconds_ago < kRememberedSeconds) {
        std::uint16_t& known = ms_[direction][slot(static_cast<int>(seconds_ago))];
        known = known == 0 ? packed(value) : std::min(known, packed(value));
      }
    };
    lower(Direction::kUp, (std::max(age, value) + 500ms) / 1s);
    if (!has_transit_) {
      lower(Direction::kDown, 0);
    }
  }

  /// Since the last second. Of several streams, the first counts.
  void add_transit_change(Duration change) {
    if (!std::exchange(has_transit_, true)) {
      ms_[Direction::kDown] = {};
    }
    if (std::uint16_t& known = ms_[Direction::kDown][slot(0)]; known == 0) {
      transit_ += change;
      known = packed(transit_);
    }
  }

  /// Once a second, after it has been read.
  void close_second() {
    ++newest_;
    ms_[Direction::kUp][slot(0)] = ms_[Direction::kDown][slot(0)] = 0;
  }

  bool has_transit() const { return has_transit_; }
  /// Age 0 is the second that is about to be closed.
  Maybe<int> ms(Direction direction, int age) const {
    const int known = ms_[direction][slot(age)];
    return known != 0 ? Maybe<int>(known) : std::nullopt;
  }

 private:
  static std::uint16_t packed(Duration value) {
    return static_cast<std::uint16_t>(std::clamp<std::int64_t>(value / 1ms, 1, UINT16_MAX));
  }
  std::size_t slot(int age) const {
    return (newest_ - static_cast<unsigned>(age)) % kRememberedSeconds;
  }

  Duration transit_ = 30s;  // it may fall as well as rise
  unsigned newest_ = 0;
  bool has_transit_ = false;
  ByDirection<std::array<std::uint16_t, kRememberedSeconds>> ms_{};  // zero where it is not known
};

}  // namespace mediatap
