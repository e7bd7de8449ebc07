/// Events about all calls together, and about the link that they share.
#pragma once

#include "events/field_types.hpp"

namespace mediatap {

/// Why calls suffer. It is empty unless the evidence shows that.
struct CauseFields {
  Text name;
  Text direction;
  Maybe<double> ceiling_bps;
  Maybe<Address> top_talker;
  Maybe<double> top_talker_bps;
  Maybe<bool> top_talker_streams;
  Text top_talker_name;  ///< each event lists it among its last fields

  static void fields(auto& e, auto&& field) {
    field("cause", e.name,
          "`congestion`: delay came and went with a full link. `policer`: loss without delay did. "
          "`nat`: a party offered a private address, and got no media; or an INVITE found no "
          "mapping. `failover`: the call moved "
          "to another uplink.");
    field("congested_direction", e.direction, "The way in which it was full: `up` or `down`.");
    field("ceiling_bps", e.ceiling_bps, "The load at which it was.");
    field("top_talker_ip", e.top_talker, "The client that had most of that load.");
    field("top_talker_bps", e.top_talker_bps, "Its part.");
    field("top_talker_streaming", e.top_talker_streams, "Whether it was streaming video.");
  }
};

struct IncidentEvent {
  bool ended = false;
  Text incident_id;
  Timestamp start_time;
  double duration_s = 0;
  Text problem;
  Text side;
  Text scope;
  Text network;
  Text service;
  Count calls_affected = 0;
  Count calls_spared = 0;
  CauseFields cause;
  Text summary;
  Text place;
  Text uplink;

  static void fields(auto& e, auto&& field) {
    field("incident_id", e.incident_id, "Also on the calls that it hit.");
    field("start_time", e.start_time, "When the third client was hit.");
    field("duration_s", e.duration_s, "From then until the latest was.");
    field("problem", e.problem, "That of most of its calls, named as in `alert`.");
    field("side", e.side, "`lan` or `wan`.");
    field("scope", e.scope,
          "`link`, `server` or `subnet`. It is left out if none explains who is hit.");
    field("network", e.network, "The far ends or the clients that are hit, and none spared.");
    field("service", e.service, "The service, if all calls that are hit have the same.");
    field("calls_affected", e.calls_affected, "The calls that it has hit.");
    field("calls_spared", e.calls_spared, "Calls that would have shown the problem, and did not.");
    CauseFields::fields(e.cause, field);
    field("summary", e.summary, "One sentence, with the next step. It holds no address.");
    field("place", e.place, "That of most of its calls, named as in `call`.");
    field("uplink", e.uplink, "With `--wan`: the link that its calls take.");
    field("top_talker_name", e.cause.top_talker_name, "From `--names`: the top talker's name.");
  }
};

struct LinkEvent {
  double duration_s = 0;
  double up_bitrate_bps = 0;
  double down_bitrate_bps = 0;
  double up_peak_bps = 0;
  double down_peak_bps = 0;
  std::vector<Address> top_talkers;
  Text uplink;
  Text up_kbps_by_second;
  Text down_kbps_by_second;

  static void fields(auto& e, auto&& field) {
    field("duration_s", e.duration_s, "The period.");
    field("up_bitrate_bps", e.up_bitrate_bps, "All TCP and UDP from clients, with IP headers.");
    field("down_bitrate_bps", e.down_bitrate_bps, "The same to clients.");
    field("up_peak_bps", e.up_peak_bps, "The busiest second from clients.");
    field("down_peak_bps", e.down_peak_bps, "The same to clients.");
    field("top_talkers", e.top_talkers, "Up to five clients, the busiest first.");
    field("uplink", e.uplink, "With `--wan`: the link. Each has events of its own.");
    field("up_kbps_by_second", e.up_kbps_by_second,
          "Each second's load from clients, oldest first, with spaces between.");
    field("down_kbps_by_second", e.down_kbps_by_second, "The same to clients.");
  }
};

}  // namespace mediatap
