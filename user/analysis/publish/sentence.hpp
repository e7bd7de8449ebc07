/// The one sentence for a ticket. It says what the verdict holds, and decides nothing.
#pragma once

#include <string>

#include "analysis/verdict/verdict.hpp"

namespace mediatap {

/// `ended`: the call has.
std::string call_sentence(const Verdict& verdict, const CallTotals& totals, bool ended,
                          UplinkNames uplinks = {});
std::string incident_sentence(const Incident& incident);

}  // namespace mediatap
