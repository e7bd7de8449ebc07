#pragma once

#include <chrono>
#include <cstdint>

namespace mediatap {

using namespace std::chrono_literals;

using Duration = std::chrono::nanoseconds;
using Timestamp = std::chrono::sys_time<Duration>;

constexpr Timestamp from_unix_ns(std::uint64_t ns) { return Timestamp{Duration{ns}}; }
constexpr std::uint64_t to_unix_ns(Timestamp time) {
  return static_cast<std::uint64_t>(time.time_since_epoch().count());
}

constexpr double to_seconds(Duration duration) {
  return std::chrono::duration<double>(duration).count();
}
constexpr double to_ms(Duration duration) {
  return std::chrono::duration<double, std::milli>(duration).count();
}
constexpr Duration from_seconds(double seconds) {
  return std::chrono::round<Duration>(std::chrono::duration<double>(seconds));
}

}  // namespace mediatap
