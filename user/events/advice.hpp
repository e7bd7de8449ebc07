/// The words for a cause or a scope, and the next step that each calls for.
#pragma once

#include <string>

#include "events/call_event.hpp"

namespace mediatap {

/// `is_ambiguous`: no call elsewhere could show whether the scope is wider or narrower.
std::string incident_summary(const IncidentEvent& incident, bool is_ambiguous);

/// The clauses that a call's sentence gains before its full stop. `incident` may be null.
std::string advice_for(const CallEvent& call, const IncidentEvent* incident, bool is_ambiguous);

}  // namespace mediatap
