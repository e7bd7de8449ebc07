/* From a frame's first header to its flow's key and its payload. */
#pragma once

#include "mediatap/datapath/ip.h"
#include "mediatap/datapath/transport.h"
#include "mediatap/datapath/tunnel.h"

#define MAX_TUNNELS 3
#define PLAIN_SIZE (ETHERNET_SIZE + IPV4_SIZE + TCP_READ_SIZE)
#define IPV4_WITHOUT_OPTIONS 0x45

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

/* Most frames are Ethernet, IPv4 without options, and then TCP or UDP that is no tunnel. */
DP_INLINE bool is_plain(const __u8* ethernet) {
  const __u8* ip = ethernet + ETHERNET_SIZE;
  return be16(ip - 2) == ETHERTYPE_IPV4 && ip[0] == IPV4_WITHOUT_OPTIONS &&
         (ip[9] == MT_TCP ||
          (ip[9] == MT_UDP && !may_be_tunnel(be16(ip + IPV4_SIZE), be16(ip + IPV4_SIZE + 2))));
}

/* The same steps as in parse_nested(), without its loops and with one check of the bounds. */
DP_INLINE enum mt_skip parse_plain(const __u8* __restrict ip, struct dp_packet* __restrict packet) {
  packet->offset += ETHERNET_SIZE;
  packet->layout.ip_at = packet->offset;
  const enum mt_skip skip = read_ipv4(ip, packet);
  if (skip) {
    return skip;
  }
  packet->layout.transport_at = packet->offset;
  return packet->ip_protocol == MT_TCP ? read_tcp(ip + IPV4_SIZE, packet)
                                       : read_udp(ip + IPV4_SIZE, packet);
}

DP_INLINE enum mt_skip parse_packet(const struct dp_frame* frame, struct dp_packet* packet) {
  const __u8* start = packet->protocol == ETHERTYPE_ETHERNET
                          ? dp_frame_at(frame, packet->offset, PLAIN_SIZE)
                          : DP_NULL;
  enum mt_skip skip = MT_SKIP_NONE;
  if (start && is_plain(start)) {
    skip = parse_plain(start + ETHERNET_SIZE, packet);
  } else {
    skip = parse_nested(frame, packet);
    DP_FORGET();
  }
  if (!skip) {
    packet->layout.payload_at = packet->offset;
    sort_ends(packet);
  }
  return skip;
}
