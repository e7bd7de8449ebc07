/// A dialog's messages, in the two forms that events have.
#pragma once

#include <string>
#include <vector>

#include "analysis/call/signalled_call.hpp"

namespace mediatap {

/// `sip_messages`: each once, however many hops it passed.
std::vector<std::string> message_words(const SipDialog& sip);
/// `sip_ladder`: on each hop, and with those of the call on the other side of a PBX.
std::vector<std::string> ladder_words(const SignalledCall& call);

}  // namespace mediatap
