/* The headers between a frame's start and its IP header. */
#pragma once

#include "mediatap/datapath/bytes.h"
#include "mediatap/ethertypes.h"

#define ETHERNET_SIZE 14
#define VLAN_SIZE 4
#define MPLS_SIZE 4
#define PPPOE_SIZE 8
#define PPP_IPV4 0x0021
#define PPP_IPV6 0x0057
#define ERSPAN_II_SIZE 8
#define ERSPAN_III_SIZE 12
#define ERSPAN_III_SUBHEADER_SIZE 8
#define WIFI_SIZE 24
#define WIFI_DATA 0x08
#define WIFI_QOS 0x80
#define WIFI_FOUR_ADDRESSES 0x03
#define WIFI_HIGH_THROUGHPUT 0x80
#define SNAP_SIZE 8
#define SNAP_START 0xaaaa0300
#define MAX_LINK_HEADERS 8

DP_INLINE bool enter(struct dp_packet* packet, __u16 protocol, __u32 size) {
  packet->protocol = protocol;
  packet->offset += size;
  return true;
}

/* By an IP header's first byte. Zero for any other. */
DP_INLINE __u16 ethertype_of_ip(__u8 first) {
  if (first >> 4 == 4) {
    return ETHERTYPE_IPV4;
  }
  return first >> 4 == 6 ? ETHERTYPE_IPV6 : 0;
}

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

/* Nothing names what follows the last label. Zeros are a pseudowire's control word (RFC 4385). */
DP_INLINE enum mt_skip parse_mpls(const struct dp_frame* frame, struct dp_packet* packet) {
  const __u8* label = dp_frame_at(frame, packet->offset, MPLS_SIZE + 1);
  if (!label) {
    return MT_SKIP_TRUNCATED;
  }
  packet->offset += MPLS_SIZE;
  if (!(label[2] & 1)) {
    return MT_SKIP_NONE;
  }
  packet->protocol = ethertype_of_ip(label[MPLS_SIZE]);
  if (label[MPLS_SIZE] >> 4 == 0) {
    packet->protocol = ETHERTYPE_ETHERNET;
    packet->offset += MPLS_SIZE;
  }
  return MT_SKIP_NONE;
}

/* RFC 2516. */
DP_INLINE enum mt_skip parse_pppoe(const struct dp_frame* frame, struct dp_packet* packet) {
  const enum mt_skip skip = parse_typed_header(frame, packet, PPPOE_SIZE);
  if (skip || (packet->protocol != PPP_IPV4 && packet->protocol != PPP_IPV6)) {
    return skip ? skip : MT_SKIP_NOT_IP;
  }
  packet->protocol = packet->protocol == PPP_IPV4 ? ETHERTYPE_IPV4 : ETHERTYPE_IPV6;
  return MT_SKIP_NONE;
}

/* Type III may have a platform's subheader, and may mirror a bare IP packet (frame type 2). */
DP_INLINE enum mt_skip parse_erspan_iii(const struct dp_frame* frame, struct dp_packet* packet) {
  const __u8* header = dp_frame_at(frame, packet->offset, ERSPAN_III_SIZE);
  if (!header) {
    return MT_SKIP_TRUNCATED;
  }
  const bool bare_ip = (header[10] >> 2 & 0x1f) == 2;
  packet->offset += ERSPAN_III_SIZE + (header[11] & 1) * ERSPAN_III_SUBHEADER_SIZE;
  const __u8* first = bare_ip ? dp_frame_at(frame, packet->offset, 1) : DP_NULL;
  packet->protocol = first ? ethertype_of_ip(*first) : ETHERTYPE_ETHERNET;
  return MT_SKIP_NONE;
}

/* A data frame inside a tunnel. Cisco swaps the two bytes of its control field. */
DP_INLINE enum mt_skip parse_wifi(const struct dp_frame* frame, struct dp_packet* packet) {
  const __u8* control = dp_frame_at(frame, packet->offset, 2);
  if (!control) {
    return MT_SKIP_TRUNCATED;
  }
  const bool is_swapped = (control[0] & 0x0f) != WIFI_DATA;
  const __u8 type = is_swapped ? control[1] : control[0];
  const __u8 flags = is_swapped ? control[0] : control[1];
  if ((type & 0x4f) != WIFI_DATA) {
    return MT_SKIP_NOT_IP;
  }
  packet->offset += WIFI_SIZE + ((flags & WIFI_FOUR_ADDRESSES) == WIFI_FOUR_ADDRESSES ? 6 : 0) +
                    (type & WIFI_QOS ? (flags & WIFI_HIGH_THROUGHPUT ? 6 : 2) : 0);
  DP_FORGET();
  const __u8* snap = dp_frame_at(frame, packet->offset, SNAP_SIZE);
  if (!snap || be32(snap) != SNAP_START) {
    return snap ? MT_SKIP_NOT_IP : MT_SKIP_TRUNCATED;
  }
  enter(packet, be16(snap + SNAP_SIZE - 2), SNAP_SIZE);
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
    case ETHERTYPE_MPLS:
    case ETHERTYPE_MPLS_MULTICAST:
      return parse_mpls(frame, packet);
    case ETHERTYPE_PPPOE:
      return parse_pppoe(frame, packet);
    case ETHERTYPE_ERSPAN_II:
      packet->protocol = ETHERTYPE_ETHERNET;
      packet->offset += ERSPAN_II_SIZE;
      return MT_SKIP_NONE;
    case ETHERTYPE_ERSPAN_III:
      return parse_erspan_iii(frame, packet);
    case ETHERTYPE_WIFI:
      return parse_wifi(frame, packet);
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
