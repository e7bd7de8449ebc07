#pragma once

#include "events/time.hpp"

namespace mediatap {

/// Turns libpcap's time stamps, which are of the system's clock, into times that never step.
///
/// The clock may be set while packets wait in the buffer, so its present error does not hold for
/// them. A packet's time is known roughly, though: it came after the buffer was last found empty.
class StampConverter {
 public:
  /// `drift`: how far the system's clock is now ahead of the steady one.
  Timestamp convert(Timestamp stamp, Timestamp emptied, Timestamp now, Duration drift) {
    const auto fits = [=](Duration offset) {
      return stamp - offset >= emptied - kTolerance && stamp - offset <= now + kTolerance;
    };
    if (!fits(offset_)) [[unlikely]] {
      offset_ = fits(drift) ? drift : stamp - now;
    }
    return stamp - offset_;
  }

 private:
  /// The kernel hands packets over in batches.
  static constexpr Duration kTolerance = 250ms;

  Duration offset_{};
};

}  // namespace mediatap
