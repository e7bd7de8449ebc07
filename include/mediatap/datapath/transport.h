/* UDP and TCP, and the flow key that they complete. */
#pragma once

#include "mediatap/datapath/bytes.h"

#define UDP_SIZE 8
#define TCP_SIZE 20
#define TCP_READ_SIZE 14 /* through the flags; a short snap length may cut the rest */
#define TCP_FIN 0x01
#define TCP_SYN 0x02
#define TCP_RST 0x04
#define TCP_ACK 0x10

DP_INLINE void read_ports(const __u8* header, enum mt_transport transport,
                          struct mt_flow_key* key) {
  key_set_port_pair(key, swap_halves(be32(header)), transport);
}

DP_INLINE enum mt_skip read_udp(const __u8* header, struct dp_packet* packet) {
  /* Zero, as in IP, is an offloaded packet. A first fragment stands for its whole datagram. */
  const __u32 length = DP_SELDOM(!be16(header + 4)) ? packet->payload_length : be16(header + 4);
  if (length < UDP_SIZE || (DP_SELDOM(length > packet->payload_length) && !packet->fragmented)) {
    return MT_SKIP_MALFORMED;
  }
  read_ports(header, MT_UDP, &packet->key);
  packet->tcp_flags = 0;
  packet->ip_length += length - packet->payload_length;
  packet->payload_length = length - UDP_SIZE;
  packet->offset += UDP_SIZE;
  return MT_SKIP_NONE;
}

DP_INLINE enum mt_skip read_tcp(const __u8* header, struct dp_packet* packet) {
  const __u32 size = (header[12] >> 4) * 4;
  if (size < TCP_SIZE || size > packet->payload_length) {
    return MT_SKIP_MALFORMED;
  }
  read_ports(header, MT_TCP, &packet->key);
  packet->tcp_sequence = be32(header + 4);
  packet->tcp_acknowledged = be32(header + 8);
  packet->tcp_flags = header[13];
  packet->payload_length -= size;
  packet->offset += size;
  return MT_SKIP_NONE;
}

DP_INLINE enum mt_skip parse_udp(const struct dp_frame* frame, struct dp_packet* packet) {
  const __u8* header = dp_frame_at(frame, packet->offset, UDP_SIZE);
  return header ? read_udp(header, packet) : MT_SKIP_TRUNCATED;
}

DP_INLINE enum mt_skip parse_tcp(const struct dp_frame* frame, struct dp_packet* packet) {
  const __u8* header = dp_frame_at(frame, packet->offset, TCP_READ_SIZE);
  return header ? read_tcp(header, packet) : MT_SKIP_TRUNCATED;
}

DP_INLINE bool ends_are_sorted(const struct mt_flow_key* key) {
  const __u8* first = key->address[0].bytes;
  const __u8* second = key->address[1].bytes;
  if (dp_load64(first) != dp_load64(second)) {
    return be64(first) < be64(second);
  }
  if (DP_SELDOM(dp_load64(first + 8) == dp_load64(second + 8))) {
    return key->port[0] <= key->port[1];
  }
  return be64(first + 8) < be64(second + 8);
}

/* Turns (source, destination) into the key that both directions share. */
DP_INLINE void sort_ends(struct dp_packet* packet) {
  struct mt_flow_key* key = &packet->key;
  packet->sender_end = 0;
  if (!ends_are_sorted(key)) {
    const __u64 high = dp_load64(key->address[0].bytes);
    const __u64 low = dp_load64(key->address[0].bytes + 8);
    address_set_ipv6(&key->address[0], key->address[1].bytes);
    dp_store64(key->address[1].bytes, high);
    dp_store64(key->address[1].bytes + 8, low);
    const __u64 word = dp_load64((const __u8*)key + KEY_PORTS_AT);
    key_set_port_pair(key, swap_halves(word), (enum mt_transport)(word >> 32));
    packet->sender_end = 1;
  }
}

/* After the innermost transport header. */
DP_INLINE void complete_key(struct dp_packet* packet) {
  sort_ends(packet);
  key_set_uplink(&packet->key, packet->uplink);
}
