/*
 * Counting a packet once, though the capture holds it twice: `tcpdump -i any` on a router and a
 * mirror of two ports both see it come and go. docs/inputs.md gives the rule.
 */
#pragma once

#include "mediatap/datapath/bytes.h"

/* A router's copy has a lower TTL, and may have waited in its queue. */
#define TWIN_ROUTED_NS 50000000ULL
/* A switch's copy differs in nothing. */
#define TWIN_SWITCHED_NS 1000000ULL

/* Enough of a datagram to hold its sequence number, behind TURN's header or Zoom's wrappers. */
#define TWIN_PAYLOAD_SIZE 32

/* Of what no hop changes. Zero for a datagram that is too short, or cut too short, to tell by. */
DP_INLINE __u64 twin_fingerprint(const struct dp_frame* frame, const struct dp_packet* packet) {
  const __u8* key = (const __u8*)&packet->key;
  __u64 first = packet->tcp_sequence | (__u64)packet->tcp_acknowledged << 32;
  __u64 second = packet->tcp_flags;
  if (packet->ip_protocol == MT_UDP) {
    const __u8* start = DP_NULL;
    if (packet->payload_length >= TWIN_PAYLOAD_SIZE) {
      start = dp_frame_at(frame, packet->offset, TWIN_PAYLOAD_SIZE);
      second =
          start ? dp_load64(start + 8) + 3 * dp_load64(start + 16) + 5 * dp_load64(start + 24) : 0;
    } else if (packet->payload_length >= 8) {
      start = dp_frame_at(frame, packet->offset, 8);
    }
    if (!start) {
      return 0;
    }
    first = dp_load64(start);
  }
  const __u64 ends = dp_load64(key + 8) + 3 * dp_load64(key + 24) + dp_load64(key + KEY_PORTS_AT);
  const __u64 hash =
      (first * GOLDEN_ODD + second) ^ (ends + 2 * packet->payload_length + sender_end(packet));
  return (hash ^ hash >> 32) * GOLDEN_ODD;
}

/* Without an IP identifier, a switch's copy cannot be told from a packet that was sent twice. */
DP_INLINE __u64 twin_window_ns(const struct dp_recent_packet* earlier,
                               const struct dp_packet* packet) {
  if (packet->ttl < earlier->ttl) {
    return TWIN_ROUTED_NS;
  }
  return packet->ip_id && packet->ip_id == earlier->ip_id ? TWIN_SWITCHED_NS : 0;
}

DP_INLINE bool is_twin_of(const struct dp_recent_packet* earlier, __u32 fingerprint,
                          const struct dp_packet* packet, const struct mt_flow* flow) {
  return DP_SELDOM(earlier->fingerprint == fingerprint) &&
         packet->time_ns - earlier->time_ns < twin_window_ns(earlier, packet) &&
         earlier->time_ns <= flow->sent[sender_end(packet)].last_ns;
}

/* Before the packet is counted. */
DP_INLINE bool is_twin(const struct dp_frame* frame, struct dp_workspace* work,
                       const struct dp_packet* packet, const struct mt_flow* flow) {
  const __u64 fingerprint = twin_fingerprint(frame, packet);
  struct dp_recent_packet* recent = dp_recent_packets(work);
  if (!fingerprint || !recent) {
    return false;
  }
  /* A packet has two places, so that one of the same burst seldom takes its own. */
  recent += dp_bound(fingerprint >> 55, DP_RECENT_PACKETS - 2);
  const __u32 mark = fingerprint >> 23;
  if (DP_SELDOM(is_twin_of(&recent[0], mark, packet, flow) ||
                is_twin_of(&recent[1], mark, packet, flow))) {
    return true;
  }
  /* The older gives way. Counted back from now, so does one from before time stepped back. */
  recent += packet->time_ns - recent[1].time_ns > packet->time_ns - recent[0].time_ns;
  recent->time_ns = packet->time_ns;
  recent->fingerprint = mark;
  recent->ip_id = packet->ip_id;
  recent->ttl = packet->ttl;
  return false;
}
