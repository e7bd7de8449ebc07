#pragma once

#include <functional>
#include <vector>

#include "events/field_types.hpp"

namespace mediatap {

/// By what a call's packets are known: on every link, and on both sides of a PBX.
struct CallParts {
  std::vector<mt_flow_key> flows;
  std::vector<Text> sip_call_ids;
};

/// It takes a search, so it is done only for who asks.
using FindCallParts = std::function<CallParts()>;

}  // namespace mediatap
