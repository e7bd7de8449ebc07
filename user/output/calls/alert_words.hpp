#pragma once

#include <string>

#include "events/alert_event.hpp"
#include "events/summary.hpp"

namespace mediatap {

/// The alert's problem and its evidence. It borrows the alert's text.
Complaint complaint_of(const AlertEvent& alert);
/// One line: who suffers from what, and where.
std::string alert_words(const AlertEvent& alert);

}  // namespace mediatap
