#include "cli/systemd.hpp"

#include <systemd/sd-daemon.h>

#include <cstdint>

namespace mediatap {

void notify_systemd(const char* state) { sd_notify(0, state); }

std::chrono::microseconds systemd_watchdog_period() {
  std::uint64_t period = 0;
  return std::chrono::microseconds(sd_watchdog_enabled(0, &period) > 0 ? period : 0);
}

}  // namespace mediatap
