/// The clauses for a cause or a scope, with the next step that each calls for.
#pragma once

#include <string>

#include "analysis/site/incident.hpp"
#include "events/call_event.hpp"

namespace mediatap {

/// "; the cause is congestion, ...; shape the uplink ...". `mark` is the call's, in that direction.
std::string congestion_advice(const Congestion& congestion, Place place,
                              const CallEvent::Mark& mark = {});
/// "; check the gateway's firewall ...", or nothing without a place.
std::string place_advice(Place place, Dropper dropper = Dropper::kUnknown);
/// ", all from one subnet, ...; check that subnet's switch ...".
std::string scope_advice(const Incident& incident);

}  // namespace mediatap
