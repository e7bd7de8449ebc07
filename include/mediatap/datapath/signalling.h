/* Finding SIP and RTSP by their first line, on any port, and handing them to the agent whole. */
#pragma once

#include "mediatap/datapath/packet_copy.h"
#include "mediatap/datapath/tcp_framing.h"

/* Four characters, as dp_load32() reads them. */
#define WORD(a, b, c, d) ((a) | (b) << 8 | (c) << 16 | (__u32)(d) << 24)
#define LOWER_CASE WORD(0x20, 0x20, 0x20, 0)

/* Of each end. By then an RTSP session is set up, and only what starts like a message matters. */
#define RTSP_SETUP_PACKETS 64

/* The length of a method that is part of a call or a registration, or zero. INFO is left out: it
 * has key presses. */
DP_INLINE __u32 call_method_size(__u32 start) {
  switch (start) {
    case WORD('A', 'C', 'K', ' '):
    case WORD('B', 'Y', 'E', ' '):
      return 3;
    case WORD('P', 'R', 'A', 'C'):
    case WORD('R', 'E', 'F', 'E'):
    case WORD('S', 'E', 'T', 'U'):
      return 5;
    case WORD('I', 'N', 'V', 'I'):
    case WORD('C', 'A', 'N', 'C'):
    case WORD('U', 'P', 'D', 'A'):
      return 6;
    case WORD('A', 'N', 'N', 'O'):
    case WORD('D', 'E', 'S', 'C'):
    case WORD('R', 'E', 'G', 'I'):
      return 8;
    default:
      return 0;
  }
}

/* The same of one that may come before those on a TCP connection, in the same segment. */
DP_INLINE __u32 other_method_size(__u32 start) {
  switch (start) {
    case WORD('N', 'O', 'T', 'I'):
      return 6;
    case WORD('O', 'P', 'T', 'I'):
    case WORD('P', 'U', 'B', 'L'):
      return 7;
    case WORD('S', 'U', 'B', 'S'):
      return 9;
    default:
      return 0;
  }
}

/* How many of these eight bytes are keep-alives (RFC 5626). */
DP_INLINE __u32 keep_alive_size(const __u8* start) {
  __u32 size = 0;
  while (size < 8 && be16(start + size) == 0x0d0a) {
    size += 2;
  }
  return size;
}

/* By four bytes. Three capitals come first, which one encrypted packet in some hundreds has. */
DP_INLINE bool signalling_may_start_with(const __u8* start) {
  const __u32 word = dp_load32(start);
  return (word & WORD(0xe0, 0xe0, 0xe0, 0)) == WORD(0x40, 0x40, 0x40, 0) &&
         (word == WORD('S', 'I', 'P', '/') || word == WORD('R', 'T', 'S', 'P') ||
          call_method_size(word));
}

/* Of the message whose start is in the payload. A request is known by its address's scheme. */
DP_STAGE enum mt_signalling signalling_guess(struct dp_workspace* work) {
  if (!work || !payload_has(&work->payload, 0, 11)) {
    return MT_NO_SIGNALLING;
  }
  const __u32 start = dp_load32(work->payload.bytes);
  const __u32 next = dp_load32(work->payload.bytes + 4);
  if (start == WORD('S', 'I', 'P', '/') && next == WORD('2', '.', '0', ' ')) {
    return MT_SIP;
  }
  if (start == WORD('R', 'T', 'S', 'P') && next == WORD('/', '1', '.', '0')) {
    return MT_RTSP;
  }
  const __u32 size = call_method_size(start) + other_method_size(start);
  const __u8* space = payload_at(&work->payload, size);
  if (!size || *space != ' ' || !payload_has(&work->payload, size, 5)) {
    return MT_NO_SIGNALLING;
  }
  switch (dp_load32(space + 1) | LOWER_CASE) {
    case WORD('s', 'i', 'p', ':'):
    case WORD('s', 'i', 'p', 's'):
    case WORD('t', 'e', 'l', ':'):
    case WORD('u', 'r', 'n', ':'):
      return MT_SIP;
    case WORD('r', 't', 's', 'p'):
      return MT_RTSP;
    default:
      return MT_NO_SIGNALLING;
  }
}

/* The same whichever way round the addresses are. It is never zero. */
DP_INLINE __u32 host_pair_of(const struct mt_flow_key* key) {
  const __u64 sum = be64(key->address[0].bytes + 8) + be64(key->address[1].bytes + 8);
  return (sum * GOLDEN_ODD) >> 32 | 1;
}

DP_INLINE __u32* sip_host_pair_slot(__u32 pair) {
  return dp_sip_host_pairs() + dp_bound(pair >> 20, DP_SIP_HOST_PAIRS - 1);
}

/* The payload holds the start of a datagram that may be signalling. */
DP_STAGE int signalling_read_datagram(struct dp_workspace* work) {
  if (work && signalling_guess(work) == MT_SIP) {
    const __u32 pair = host_pair_of(&work->packet.key);
    *sip_host_pair_slot(pair) = pair;
    work->packet.signalling = MT_SIP;
  }
  return 0;
}

/* A later fragment has no ports, and may come first. It is SIP's if it is text, between hosts that
 * have spoken SIP. */
DP_INLINE void signalling_read_fragment(const struct dp_frame* frame, struct dp_packet* packet) {
  const __u32 pair = host_pair_of(&packet->key);
  if (packet->ip_protocol != MT_UDP || *sip_host_pair_slot(pair) != pair) {
    return;
  }
  const __u8* start = packet->payload_length >= 8 ? dp_frame_at(frame, packet->offset, 8) : DP_NULL;
  if (!start || !(dp_load64(start) & 0x8080808080808080ULL)) {
    key_set_port_pair(&packet->key, 0, MT_UDP);
    key_set_uplink(&packet->key, packet->uplink);
    packet->sender_end = 0;
    packet->layout.transport_at = packet->offset;
    packet->layout.payload_at = packet->offset;
    packet->signalling = MT_SIP;
  }
}

/* For a segment with data, of a connection that has shown signalling. */
DP_INLINE void signalling_read_segment(const struct dp_frame* frame, struct dp_packet* packet,
                                       struct mt_flow* flow) {
  if (flow->signalling == MT_RTSP) {
    const __u8* start = dp_frame_at(frame, packet->offset, 4);
    if (flow->role.kind != MT_FLOW_OTHER || (start && start[0] == RTSP_MARK)) {
      flow->signalling = MT_NO_SIGNALLING; /* media has taken over */
    } else if (flow->sent[sender_end(packet)].packets > RTSP_SETUP_PACKETS &&
               !(start && signalling_may_start_with(start))) {
      return;
    }
  }
  packet->signalling = flow->signalling;
}

/* Fills all of the record but the bytes. A later fragment has no flow. */
DP_STAGE int signalling_prepare(struct mt_flow* flow, __u32 captured) {
  struct dp_workspace* work = dp_work();
  struct mt_packet_record* record = dp_packet_record();
  if (!work || !record) {
    return 0;
  }
  const struct dp_packet* packet = &work->packet;
  fill_header(&record->header, MT_RECORD_SIGNALLING, packet, flow ? flow : &work->new_flow);
  record->layout = packet->layout;
  record->layout.payload_length = packet->payload_length;
  record->layout.merged = 0;
  record->size = smaller(captured > packet->offset ? captured - packet->offset : 0,
                         MT_MAX_COPY_SIZE - 1 - packet->layout.payload_at);
  const bool is_tcp = packet->key.transport == MT_TCP;
  record->piece.position = is_tcp ? packet->tcp_sequence : flow ? 0 : packet->fragment_offset;
  record->piece.ip_id = packet->ip_id;
  record->piece.is_fragment = !is_tcp && (!flow || packet->fragmented);
  record->piece.protocol = packet->signalling;
  return 0;
}

DP_INLINE void signalling_send(const struct dp_frame* frame, const struct dp_packet* packet,
                               struct mt_flow* flow) {
  struct mt_packet_record* record = packet->signalling ? dp_packet_record() : DP_NULL;
  if (record) {
    signalling_prepare(flow, dp_frame_captured(frame));
    const __u32 offset = record->layout.payload_at;
    record->size = dp_frame_copy_packet(frame, record, &offset);
    send_copy();
  }
  DP_FORGET();
}
