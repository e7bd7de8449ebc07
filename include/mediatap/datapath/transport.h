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

DP_INLINE enum mt_skip read_udp(const __u8* header, struct dp_packet* packet) {
  /* Zero, as in IP, is an offloaded packet. A first fragment stands for its whole datagram. */
  const __u32 length = be16(header + 4) ? be16(header + 4) : packet->payload_length;
  if (length < UDP_SIZE || (length > packet->payload_length && !packet->fragmented)) {
    return MT_SKIP_MALFORMED;
  }
  key_set_ports(&packet->key, be16(header), be16(header + 2), MT_UDP);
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
  key_set_ports(&packet->key, be16(header), be16(header + 2), MT_TCP);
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
  for (int at = 0; at < 16; at += 8) {
    const __u64 first = be64(key->address[0].bytes + at);
    const __u64 second = be64(key->address[1].bytes + at);
    if (first != second) {
      return first < second;
    }
  }
  return key->port[0] <= key->port[1];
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
    key_set_ports(key, key->port[1], key->port[0], key->transport);
    packet->sender_end = 1;
  }
}
