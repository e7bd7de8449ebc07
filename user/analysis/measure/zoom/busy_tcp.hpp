#pragma once

#include <algorithm>
#include <utility>

#include "analysis/measure/direction.hpp"
#include "analysis/measure/quality/rate.hpp"

namespace mediatap {

/// Finds media in Zoom's TCP. It keeps both directions busy, as control and web pages do not.
class BusyTcp {
 public:
  /// Once a second, with the bytes so far and the time of the last of them.
  void close_second(const ByDirection<Count>& bytes, Timestamp last_seen) {
    const auto before = std::exchange(bytes_, bytes);
    const bool is_busy = std::ranges::all_of(kDirections, [&](Direction direction) {
      return excess(bytes[direction], before[direction]) >= kFewestBytes;
    });
    seconds_ = is_busy ? std::min(seconds_, kFewestSeconds) + 1 : 0;
    if (has_media()) {
      last_media_ = std::max(last_media_, last_seen);
    }
  }
  void on_call_ended() { seconds_ = 0; }

  bool has_media() const { return seconds_ >= kFewestSeconds; }
  /// As the media is found.
  Timestamp first_media() const { return last_media_ - seconds_ * 1s; }
  Timestamp last_media() const { return last_media_; }

 private:
  static constexpr Count kFewestBytes = 3000;  // a second
  static constexpr int kFewestSeconds = 3;

  ByDirection<Count> bytes_{};
  Timestamp last_media_;
  int seconds_ = 0;  // in a row
};

}  // namespace mediatap
