#pragma once

#include "analysis/call/meeting/membership.hpp"
#include "analysis/measure/flow/flow.hpp"

namespace mediatap {

class Call;

/// A connection, and what it belongs to.
struct CallFlow : Flow {
  CallFlow(const mt_flow_key& key, const mt_flow_role& role, Timestamp start, MediaPath& path,
           Call& owner)
      : Flow(key, role, start, path), call(&owner) {}

  bool is_zoom_tcp() const { return role().kind == MT_FLOW_ZOOM_TCP; }

  Call* call;
  MeetingMembership membership;
};

}  // namespace mediatap
