#include "analysis/call/parts_of.hpp"

#include <algorithm>

namespace mediatap {

CallParts parts_of(const Call& call, const Gateway& gateway) {
  CallParts parts;
  for (const Call* leg : std::initializer_list<const Call*>{&call, call.outer_leg()}) {
    if (leg == nullptr) {
      continue;
    }
    for (const auto& flow : leg->media().flows()) {
      parts.flows.push_back(flow->key());
      std::ranges::copy(gateway.twins_of(flow->key()), std::back_inserter(parts.flows));
    }
    if (leg->sip() != nullptr) {
      parts.sip_call_ids.emplace_back(leg->sip()->call_id());
    }
  }
  return parts;
}

}  // namespace mediatap
