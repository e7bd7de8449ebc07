#pragma once

#include "events/community_id.hpp"
#include "events/flow_event.hpp"

namespace mediatap {

/// A connection's name, with the text that events borrow.
class ConnectionId {
 public:
  ConnectionId(const mt_flow_key& key, const mt_flow_role& role)
      : client_(key, role.client_end),
        server_(key, 1 - role.client_end),
        transport_(key.transport),
        community_id_(key) {}

  Connection fields() const {
    return {client_, server_, transport_name(transport_), community_id_.text()};
  }

 private:
  Endpoint client_;
  Endpoint server_;
  mt_transport transport_;
  CommunityId community_id_;
};

}  // namespace mediatap
