#pragma once

#include <string>

#include "events/alert_event.hpp"

namespace mediatap {

/// The problem and its evidence, as in "18% packet loss to the client".
std::string problem_words(const AlertEvent& alert);
/// "in the LAN", "in the WAN" or "on an unknown side".
Text side_words(Text side);
/// One line: who suffers from what, and where.
std::string alert_words(const AlertEvent& alert);

}  // namespace mediatap
