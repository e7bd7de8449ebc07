#pragma once

#include <cmath>

#include "events/time.hpp"

namespace mediatap {

/// An RTP timestamp. It wraps, so only differences mean anything.
struct RtpTimestamp {
  std::uint32_t ticks = 0;

  friend std::int32_t operator-(RtpTimestamp a, RtpTimestamp b) {
    return static_cast<std::int32_t>(a.ticks - b.ticks);
  }
  bool operator==(const RtpTimestamp&) const = default;
};

class ClockRate {
 public:
  constexpr explicit ClockRate(std::uint32_t hz) : tick_ns_(1e9 / hz) {}

  std::uint32_t hz() const { return static_cast<std::uint32_t>(std::lround(1e9 / tick_ns_)); }
  Duration duration_of(std::int64_t ticks) const {
    // A multiplication, since this runs for every packet. The half rounds to the nearest.
    const double ns = static_cast<double>(ticks) * tick_ns_;
    return Duration(static_cast<Duration::rep>(ns + std::copysign(0.5, ns)));
  }
  bool operator==(const ClockRate&) const = default;

 private:
  double tick_ns_;
};

inline constexpr ClockRate kVideoClock{90'000};

}  // namespace mediatap
