#include "cli/systemd.hpp"

#include <cstdlib>

#include "cli/left_out/left_out.hpp"

namespace mediatap {

/// A unit of Type=notify would wait for the state until its timeout, and never learn why.
void notify_systemd(const char* /*state*/) {
  if (std::getenv("NOTIFY_SOCKET") != nullptr) {
    throw LeftOut("systemd's Type=notify", "MEDIATAP_SYSTEMD");
  }
}

std::chrono::microseconds systemd_watchdog_period() { return {}; }

}  // namespace mediatap
