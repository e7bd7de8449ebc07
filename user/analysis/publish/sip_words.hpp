/// What a sentence says of signalling. Only its senders' own words stand in double quotes, and the
/// Anonymizer relies on that.
#pragma once

#include <string>

#include "analysis/call/phone_table.hpp"
#include "analysis/verdict/verdict.hpp"

namespace mediatap {

/// Why a call did not connect: `it was not allowed (SIP 403), saying "Account suspended"`.
std::string failure_words(const CallSetup& setup);
/// "; ...", with what to change for it. Empty where the signalling does not show that.
std::string failure_advice(const CallSetup& setup);
/// "the caller dropped the call after 1 min 20 s, because ...".
std::string drop_words(const CallSetup& setup);
std::string registration_sentence(const Registration& registration);

}  // namespace mediatap
