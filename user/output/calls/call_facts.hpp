#pragma once

#include <string>
#include <vector>

#include "events/call_event.hpp"
#include "events/registration_event.hpp"

namespace mediatap {

/// What a call's sentence leaves out, as short sentences that are safe for a terminal.
std::vector<std::string> facts_of(const CallEvent& call);

/// "198.51.100.0/24, top talker 10.0.0.5": the addresses that an incident's sentence leaves out.
std::string place_of(const IncidentEvent& incident);

/// "10.0.0.11 desk-anna, as 201, at 198.51.100.10".
std::string title_of(const RegistrationEvent& phone);

}  // namespace mediatap
