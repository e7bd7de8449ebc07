/* IPv4 and IPv6. Lengths come from the headers, so a capture cut short still measures. */
#pragma once

#include "mediatap/datapath/link.h"

#define IPV4_SIZE 20
#define IPV4_PROTOCOL_AT 9
#define IPV4_MORE_FRAGMENTS 0x2000
#define IPV4_FRAGMENT_OFFSET 0x1fff
#define IPV6_SIZE 40
#define IPV6_NEXT_HEADER_AT 6
#define IPV6_HOP_BY_HOP 0
#define IPV6_ROUTING 43
#define IPV6_FRAGMENT 44
#define IPV6_AUTHENTICATION 51
#define IPV6_DESTINATION 60
#define IPV6_EXTENSION_SIZE 8
#define IPV6_MAX_EXTENSIONS 6

/* Segmentation offload leaves the length field zero; the frame's own length then stands in. */
DP_INLINE enum mt_skip enter_ip(struct dp_packet* packet, __u32 header_size, __u32 length) {
  if (DP_SELDOM(length == 0) && packet->wire_length > packet->offset) {
    length = packet->wire_length - packet->offset;
  }
  if (length < header_size) {
    return MT_SKIP_MALFORMED;
  }
  packet->ip_length = length;
  packet->payload_length = length - header_size;
  packet->offset += header_size;
  return MT_SKIP_NONE;
}

DP_INLINE void read_ipv4_addresses(const __u8* header, struct mt_flow_key* key) {
  address_set_ipv4(&key->address[0], header + 12);
  address_set_ipv4(&key->address[1], header + 16);
}

DP_INLINE void read_ipv6_addresses(const __u8* header, struct mt_flow_key* key) {
  address_set_ipv6(&key->address[0], header + 8);
  address_set_ipv6(&key->address[1], header + 24);
}

DP_INLINE bool is_later_fragment(const __u8* header) {
  return be16(header + 6) & IPV4_FRAGMENT_OFFSET;
}

/* All but the addresses, and where a later fragment belongs. */
DP_INLINE enum mt_skip read_ipv4_fields(const __u8* header, __u32 size, struct dp_packet* packet) {
  packet->fragmented = (be16(header + 6) & IPV4_MORE_FRAGMENTS) != 0;
  packet->ip_id = be16(header + 4);
  packet->dscp = header[1] >> 2;
  packet->ttl = header[8];
  packet->ip_protocol = header[IPV4_PROTOCOL_AT];
  return enter_ip(packet, size, be16(header + 2));
}

DP_INLINE enum mt_skip read_ipv4(const __u8* header, struct dp_packet* packet) {
  const __u32 size = (header[0] & 0x0f) * 4;
  if (header[0] >> 4 != 4 || size < IPV4_SIZE) {
    return MT_SKIP_MALFORMED;
  }
  read_ipv4_addresses(header, &packet->key);
  const enum mt_skip skip = read_ipv4_fields(header, size, packet);
  if (!skip && is_later_fragment(header)) {
    packet->fragment_offset = (be16(header + 6) & IPV4_FRAGMENT_OFFSET) * 8;
    return MT_SKIP_FRAGMENT;
  }
  return skip;
}

/* All but the addresses. */
DP_INLINE enum mt_skip read_ipv6_fields(const __u8* header, struct dp_packet* packet) {
  if (header[0] >> 4 != 6) {
    return MT_SKIP_MALFORMED;
  }
  const __u32 payload_length = be16(header + 4);
  packet->fragmented = 0;
  packet->ip_id = 0;
  packet->dscp = be16(header) >> 6 & 0x3f;
  packet->ttl = header[7];
  packet->ip_protocol = header[IPV6_NEXT_HEADER_AT];
  return enter_ip(packet, IPV6_SIZE, payload_length ? IPV6_SIZE + payload_length : 0);
}

DP_INLINE bool is_ipv6_extension(__u8 type) {
  return type == IPV6_HOP_BY_HOP || type == IPV6_ROUTING || type == IPV6_FRAGMENT ||
         type == IPV6_AUTHENTICATION || type == IPV6_DESTINATION;
}

/* RFC 8200, section 4. */
DP_INLINE enum mt_skip parse_ipv6_extensions(const struct dp_frame* frame,
                                             struct dp_packet* packet) {
  for (int headers = 0; headers <= IPV6_MAX_EXTENSIONS; headers++) {
    DP_FORGET();
    const __u8 type = packet->ip_protocol;
    if (!is_ipv6_extension(type)) {
      return MT_SKIP_NONE;
    }
    const __u8* header = dp_frame_at(frame, packet->offset, IPV6_EXTENSION_SIZE);
    if (!header) {
      return MT_SKIP_TRUNCATED;
    }
    __u32 size = IPV6_EXTENSION_SIZE;
    if (type == IPV6_FRAGMENT) {
      packet->fragmented = header[3] & 1;
      packet->fragment_offset = be16(header + 2) & ~7;
      packet->ip_id = be16(header + 4) ^ be16(header + 6);
    } else {
      size += header[1] * (type == IPV6_AUTHENTICATION ? 4 : 8);
    }
    if (size > packet->payload_length) {
      return MT_SKIP_MALFORMED;
    }
    packet->ip_protocol = header[0];
    packet->payload_length -= size;
    packet->offset += size;
    if (type == IPV6_FRAGMENT && packet->fragment_offset) {
      return MT_SKIP_FRAGMENT;
    }
  }
  return MT_SKIP_TOO_DEEP;
}

/* Leaves the source in `key.address[0]`. */
DP_INLINE enum mt_skip parse_ip(const struct dp_frame* frame, struct dp_packet* packet) {
  if (packet->protocol == ETHERTYPE_IPV4) {
    const __u8* header = dp_frame_at(frame, packet->offset, IPV4_SIZE);
    return header ? read_ipv4(header, packet) : MT_SKIP_TRUNCATED;
  }
  const __u8* header = dp_frame_at(frame, packet->offset, IPV6_SIZE);
  if (!header) {
    return MT_SKIP_TRUNCATED;
  }
  read_ipv6_addresses(header, &packet->key);
  const enum mt_skip skip = read_ipv6_fields(header, packet);
  return skip ? skip : parse_ipv6_extensions(frame, packet);
}
