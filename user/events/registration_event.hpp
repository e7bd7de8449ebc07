#pragma once

#include <algorithm>

#include "events/field_types.hpp"

namespace mediatap {

/// Those that need attention first.
inline constexpr auto kRegistrationStates =
    std::to_array<Text>({"failed", "expired", "unregistered", "registered"});

/// A telephone's or a trunk's state has changed.
struct RegistrationEvent {
  Text registration_id;
  Address client_ip;
  Text client_name;
  Address server_ip;
  Text user;
  Text state;
  Text reason;
  Maybe<Count> sip_status;
  Text summary;

  static void fields(auto& e, auto&& field) {
    field("registration_id", e.registration_id, "The same for one account at one address.");
    field("client_ip", e.client_ip, "The telephone, or the PBX that registers a trunk.");
    field("client_name", e.client_name, "From `--names`: its name.");
    field("server_ip", e.server_ip, "Where it sends its REGISTER.");
    field("user", e.user, "With `--identities`: the user part of To.");
    field("state", e.state,
          "`registered`, `failed`, `expired` (it was not renewed) or `unregistered` (it said so).");
    field("reason", e.reason, "For `failed`: `credentials`, `no_response` or `rejected`.");
    field("sip_status", e.sip_status, "For `failed`: the server's last response.");
    field("summary", e.summary, "One sentence for a ticket.");
  }
};

}  // namespace mediatap
