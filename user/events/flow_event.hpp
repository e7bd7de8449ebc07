#pragma once

#include "events/field_types.hpp"

namespace mediatap {

/// Names a connection, from its client's side.
struct Connection {
  Endpoint client;
  Endpoint server;
  Text transport;
  Text community_id;

  static void fields(auto& e, auto&& field) {
    field("client_ip", e.client.ip, "The local end's address.");
    field("client_port", e.client.port, "The local end's port.");
    field("server_ip", e.server.ip, "The far end's address: a server or a peer.");
    field("server_port", e.server.port, "The far end's port.");
    field("transport", e.transport, "`udp` or `tcp`.");
    field("community_id", e.community_id, "The connection's Community ID, version 1.");
  }
};

struct FlowEvent {
  struct RoundTrip {
    Maybe<double> typical_ms;
    Maybe<double> min_ms;
    Maybe<double> max_ms;
  };

  struct Direction {
    Count packets = 0;
    Count bytes = 0;
    Maybe<double> bitrate_bps;
    Maybe<double> media_bitrate_bps;
    Maybe<double> fec_percent;
    Maybe<double> filler_percent;
    Maybe<Count> packets_lost;
    Maybe<Count> packets_lost_beyond;
    Maybe<double> loss_beyond_percent;
  };

  bool ended = false;
  Connection connection;
  Text app;
  Maybe<bool> p2p;
  Maybe<bool> media_readable;
  Text meeting_id;
  Text call_id;
  Maybe<bool> in_call;
  Text service;
  double duration_s = 0;
  RoundTrip to_server;
  RoundTrip to_client;
  Text rtt_source;
  Text rtt_client_source;
  Direction up;
  Direction down;

  Maybe<Count> lost_in_lan() const { return sum(up.packets_lost, down.packets_lost_beyond); }
  Maybe<Count> lost_in_wan() const { return sum(down.packets_lost, up.packets_lost_beyond); }
  static Maybe<Count> sum(Maybe<Count> a, Maybe<Count> b) {
    return a || b ? Maybe<Count>(a.value_or(0) + b.value_or(0)) : std::nullopt;
  }

  static void fields(auto& e, auto&& field) {
    Connection::fields(e.connection, field);
    field("app", e.app, "`zoom` or `rtp`.");
    field("p2p", e.p2p, "Zoom: whether the far end is another client.");
    field("media_readable", e.media_readable,
          "False for Zoom's TCP and its browser client, which give only rates and round trips.");
    field("meeting_id", e.meeting_id, "Zoom: the meeting.");
    field("duration_s", e.duration_s, "The time that the figures cover.");
    field("rtt_server_ms", e.to_server.typical_ms, "From the monitor to the far end and back.");
    field("rtt_server_min_ms", e.to_server.min_ms, "Its lowest sample.");
    field("rtt_server_max_ms", e.to_server.max_ms, "Its highest sample.");
    field("rtt_client_ms", e.to_client.typical_ms, "From the monitor to the client and back.");
    field("rtt_client_min_ms", e.to_client.min_ms, "Its lowest sample.");
    field("rtt_client_max_ms", e.to_client.max_ms, "Its highest sample.");
    field("rtt_source", e.rtt_source,
          "`ping`, `stun`, `stream_copy`, `feedback`, `rtcp` or `tcp`.");
    field("rtt_client_source", e.rtt_client_source,
          "The client side's method, where it is not `rtt_source`.");
    field("up_packets", e.up.packets, "All packets from the client.");
    field("up_bytes", e.up.bytes, "Their size, from the IP header on.");
    field("up_bitrate_bps", e.up.bitrate_bps, "`up_bytes` over the duration.");
    field("up_media_bitrate_bps", e.up.media_bitrate_bps, "The rate of RTP payload, without FEC.");
    field("up_fec_percent", e.up.fec_percent, "Zoom: the share of `up_bytes` that is FEC.");
    field("up_filler_percent", e.up.filler_percent, "Zoom: the share that is filler.");
    field("up_packets_lost", e.up.packets_lost, "Lost between the client and the monitor.");
    field("up_packets_lost_beyond", e.up.packets_lost_beyond,
          "Lost between the monitor and the far end, by that end's reports or requests.");
    field("down_packets", e.down.packets, "All packets to the client.");
    field("down_bytes", e.down.bytes, "Their size, from the IP header on.");
    field("down_bitrate_bps", e.down.bitrate_bps, "`down_bytes` over the duration.");
    field("down_media_bitrate_bps", e.down.media_bitrate_bps,
          "The rate of RTP payload, without FEC.");
    field("down_fec_percent", e.down.fec_percent, "Zoom: the share of `down_bytes` that is FEC.");
    field("down_filler_percent", e.down.filler_percent, "Zoom: the share that is filler.");
    field("down_packets_lost", e.down.packets_lost, "Lost between the far end and the monitor.");
    field("down_packets_lost_beyond", e.down.packets_lost_beyond,
          "Lost between the monitor and the client, by the client's reports or requests.");
    field("call_id", e.call_id, "The call.");
    field("in_call", e.in_call, "False, in place of `call_id`, while it carries no call.");
    field("up_loss_beyond_percent", e.up.loss_beyond_percent,
          "RTP: the share in the far end's latest reports, if above zero. They span intervals.");
    field("down_loss_beyond_percent", e.down.loss_beyond_percent, "The same from the client's.");
    field("service", e.service, "The call's service, as far as it is known by now.");
  }
};

}  // namespace mediatap
