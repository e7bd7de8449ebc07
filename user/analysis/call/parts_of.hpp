#pragma once

#include "analysis/call/call.hpp"
#include "analysis/gateway/gateway.hpp"
#include "events/call_parts.hpp"

namespace mediatap {

/// Its connections on every link, and its dialogs, with those of its outer leg.
CallParts parts_of(const Call& call, const Gateway& gateway);

}  // namespace mediatap
