/* From a frame's first header to its flow's key and its payload. */
#pragma once

#include "mediatap/datapath/ip.h"
#include "mediatap/datapath/transport.h"
#include "mediatap/datapath/tunnel.h"

#define MAX_TUNNELS 3

/* Down to the innermost TCP or UDP payload. */
DP_INLINE enum mt_skip parse_nested(const struct dp_frame* frame, struct dp_packet* packet) {
  for (int tunnels = 0; tunnels <= MAX_TUNNELS; tunnels++) {
    enum mt_skip skip = parse_link(frame, packet);
    DP_FORGET();
    packet->layout.ip_at = packet->offset;
    if (skip || (skip = parse_ip(frame, packet))) {
      return skip;
    }
    DP_FORGET();
    packet->layout.transport_at = packet->offset;
    if (packet->ip_protocol == MT_TCP) {
      return parse_tcp(frame, packet);
    }
    if (packet->ip_protocol == MT_UDP) {
      skip = parse_udp(frame, packet);
      DP_FORGET();
      if (skip || !enter_udp_tunnel(frame, packet)) {
        return skip;
      }
    } else if (!enter_ip_tunnel(frame, packet)) {
      return MT_SKIP_NOT_TCP_OR_UDP;
    }
  }
  return MT_SKIP_TOO_DEEP;
}

DP_INLINE enum mt_skip parse_packet(const struct dp_frame* frame, struct dp_packet* packet) {
  const enum mt_skip skip = parse_nested(frame, packet);
  DP_FORGET();
  if (!skip) {
    packet->layout.payload_at = packet->offset;
    complete_key(packet);
  }
  return skip;
}
