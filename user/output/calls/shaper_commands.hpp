#pragma once

#include <string>
#include <vector>

#include "events/call_event.hpp"

namespace mediatap {

/// A shell script that an operator can paste, with a sentence before it.
struct Commands {
  std::string words;
  std::string script;
};

/// The `tc` commands for the link that was full. Empty unless the call's cause is congestion.
std::vector<Commands> shaper_commands(const CallEvent& call);

}  // namespace mediatap
