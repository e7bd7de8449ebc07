/* The headers between a frame's start and its IP header. */
#pragma once

#include "mediatap/datapath/bytes.h"

#define ETHERTYPE_IPV4 0x0800
#define ETHERTYPE_ETHERNET 0x6558 /* "transparent bridging": an Ethernet header comes next */
#define ETHERTYPE_VLAN 0x8100
#define ETHERTYPE_IPV6 0x86dd
#define ETHERTYPE_QINQ 0x88a8
#define ETHERTYPE_QINQ_OLD 0x9100

#define ETHERNET_SIZE 14
#define VLAN_SIZE 4
#define MAX_LINK_HEADERS 8

/* Ethernet and VLAN headers both end in the type of what follows. */
DP_INLINE enum mt_skip parse_typed_header(const struct dp_frame* frame, struct dp_packet* packet,
                                          __u32 size) {
  const __u8* type = dp_frame_at(frame, packet->offset + size - 2, 2);
  if (!type) {
    return MT_SKIP_TRUNCATED;
  }
  packet->protocol = be16(type);
  packet->offset += size;
  return MT_SKIP_NONE;
}

DP_INLINE enum mt_skip parse_link_header(const struct dp_frame* frame, struct dp_packet* packet) {
  switch (packet->protocol) {
    case ETHERTYPE_ETHERNET:
      return parse_typed_header(frame, packet, ETHERNET_SIZE);
    case ETHERTYPE_VLAN:
    case ETHERTYPE_QINQ:
    case ETHERTYPE_QINQ_OLD:
      return parse_typed_header(frame, packet, VLAN_SIZE);
    default:
      return MT_SKIP_NOT_IP;
  }
}

/* Advances to an IP header. */
DP_INLINE enum mt_skip parse_link(const struct dp_frame* frame, struct dp_packet* packet) {
  for (int headers = 0; headers <= MAX_LINK_HEADERS; headers++) {
    DP_FORGET();
    if (packet->protocol == ETHERTYPE_IPV4 || packet->protocol == ETHERTYPE_IPV6) {
      return MT_SKIP_NONE;
    }
    const enum mt_skip skip = parse_link_header(frame, packet);
    if (skip) {
      return skip;
    }
  }
  return MT_SKIP_TOO_DEEP;
}
