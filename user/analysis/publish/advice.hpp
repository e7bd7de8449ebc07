/// The clauses for a cause or a scope, with the next step that each calls for.
#pragma once

#include <string>

#include "analysis/site/incident.hpp"
#include "events/call_event.hpp"

namespace mediatap {

/// "; the cause is congestion, ...; shape the uplink ...". `mark` is the call's, in that direction.
std::string congestion_advice(const Congestion& congestion, const CallEvent::Mark& mark = {});
/// ", all from one subnet, ...; check that subnet's switch ...".
std::string scope_advice(const Incident& incident);

}  // namespace mediatap
