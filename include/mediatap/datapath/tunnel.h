/* Tunnels. Each function leaves `protocol` and `offset` at the inner packet. */
#pragma once

#include "mediatap/datapath/wireless.h"

#define IP_PROTOCOL_IPV4 4
#define IP_PROTOCOL_IPV6 41
#define IP_PROTOCOL_GRE 47

#define GTPU_PORT 2152
#define VXLAN_PORT 4789
#define VXLAN_LINUX_PORT 8472
#define GENEVE_PORT 6081

#define GRE_SIZE 4
#define GRE_CHECKSUM 0x80
#define GRE_KEY 0x20
#define GRE_SEQUENCE 0x10
#define UDP_TUNNEL_SIZE 8 /* VXLAN, Geneve and GTP-U all start with this much */
#define GTPU_USER_DATA 0xff
#define GTPU_OPTIONS 0x07
#define GTPU_EXTENDED 0x04
#define GTPU_MAX_EXTENSIONS 3

/* RFC 2784 and 2890. Version 1 is PPTP, whose payload is usually encrypted. */
DP_INLINE bool enter_gre(const struct dp_frame* frame, struct dp_packet* packet) {
  const __u8* header = dp_frame_at(frame, packet->offset, GRE_SIZE);
  if (!header || (header[1] & 0x07) != 0) {
    return false;
  }
  const __u32 words = (header[0] & GRE_CHECKSUM) / GRE_CHECKSUM + (header[0] & GRE_KEY) / GRE_KEY +
                      (header[0] & GRE_SEQUENCE) / GRE_SEQUENCE;
  /* ERSPAN I has the type of ERSPAN II, but neither a sequence number nor a header. */
  const bool first_erspan = be16(header + 2) == ETHERTYPE_ERSPAN_II && !(header[0] & GRE_SEQUENCE);
  return enter(packet, first_erspan ? ETHERTYPE_ETHERNET : be16(header + 2), GRE_SIZE + words * 4);
}

/* After an IP header. False if it carries no tunnel. */
DP_INLINE bool enter_ip_tunnel(const struct dp_frame* frame, struct dp_packet* packet) {
  switch (packet->ip_protocol) {
    case IP_PROTOCOL_IPV4:
      return enter(packet, ETHERTYPE_IPV4, 0);
    case IP_PROTOCOL_IPV6:
      return enter(packet, ETHERTYPE_IPV6, 0);
    case IP_PROTOCOL_GRE:
      return enter_gre(frame, packet);
    default:
      return false;
  }
}

/* 3GPP TS 29.281. An extension starts with its length in words, and ends with the next's type. */
DP_INLINE bool enter_gtpu(const struct dp_frame* frame, struct dp_packet* packet, __u8 flags) {
  __u32 size = UDP_TUNNEL_SIZE + (flags & GTPU_OPTIONS ? 4 : 0);
  bool extended = flags & GTPU_EXTENDED;
  for (int i = 0; i <= GTPU_MAX_EXTENSIONS; i++) {
    const __u8* border = dp_frame_at(frame, packet->offset + size - 1, 2);
    if (!border) {
      return false;
    }
    if (!extended || border[0] == 0) {
      const __u16 protocol = ethertype_of_ip(border[1]);
      return protocol && enter(packet, protocol, size);
    }
    size += border[1] * 4;
  }
  return false;
}

#define PORT_BIT(port) (1ULL << ((port)&63))

/* Its last six bits rule most ports out at once. A CAPWAP controller answers from its port. */
DP_INLINE bool may_be_tunnel(__u16 from, __u16 to) {
  const __u64 bits = PORT_BIT(GTPU_PORT) | PORT_BIT(VXLAN_PORT) | PORT_BIT(VXLAN_LINUX_PORT) |
                     PORT_BIT(GENEVE_PORT) | PORT_BIT(TZSP_PORT) | PORT_BIT(CAPWAP_PORT);
  return from == CAPWAP_PORT ||
         (bits & PORT_BIT(to) && (to == GTPU_PORT || to == VXLAN_PORT || to == VXLAN_LINUX_PORT ||
                                  to == GENEVE_PORT || to == TZSP_PORT || to == CAPWAP_PORT));
}

/* After a UDP header. The header must fit too, since a call may happen to use such a port. */
DP_INLINE bool enter_udp_tunnel(const struct dp_frame* frame, struct dp_packet* packet) {
  const __u16 port = packet->key.port[1];
  if (!may_be_tunnel(packet->key.port[0], port)) {
    return false;
  }
  const __u8* header = dp_frame_at(frame, packet->offset, UDP_TUNNEL_SIZE);
  if (!header) {
    return false;
  }
  if (port == GTPU_PORT) {
    return header[0] >> 4 == 3 && header[1] == GTPU_USER_DATA &&
           enter_gtpu(frame, packet, header[0]);
  }
  if (port == GENEVE_PORT) { /* RFC 8926 */
    return header[0] >> 6 == 0 && header[7] == 0 &&
           enter(packet, be16(header + 2), UDP_TUNNEL_SIZE + (header[0] & 0x3f) * 4);
  }
  if (port == TZSP_PORT && header[0] == 1) {
    return enter_tzsp(frame, packet, header);
  }
  if (port != VXLAN_PORT && port != VXLAN_LINUX_PORT) {
    return (port == CAPWAP_PORT || packet->key.port[0] == CAPWAP_PORT) &&
           enter_capwap(packet, header);
  }
  /* RFC 7348. The top bit is Linux's group policy. */
  return (header[0] & 0x7f) == 0x08 && header[7] == 0 &&
         enter(packet, ETHERTYPE_ETHERNET, UDP_TUNNEL_SIZE);
}
