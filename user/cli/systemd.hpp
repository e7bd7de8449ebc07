#pragma once

#include <chrono>

namespace mediatap {

/// Passes a state of sd_notify(3), such as "READY=1", to systemd if it is listening.
void notify_systemd(const char* state);

/// How long systemd waits for "WATCHDOG=1". Zero if it does not.
std::chrono::microseconds systemd_watchdog_period();

}  // namespace mediatap
