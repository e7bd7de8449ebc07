/* A datagram that is not Zoom's: RTP without signalling, and what passes beside it. */
#pragma once

#include "mediatap/datapath/handshake.h"
#include "mediatap/datapath/relay.h"
#include "mediatap/datapath/rtp_candidate.h"

#define RTCP_SENDER_REPORT 200
#define RTCP_RECEIVER_REPORT 201
#define RTCP_GOODBYE 203
#define RTCP_TRANSPORT_FEEDBACK 205
#define RTCP_PAYLOAD_FEEDBACK 206
#define RTCP_EXTENDED_REPORT 207
#define RTCP_LAST_TYPE 207 /* Not RFC 5761's 223: SILK is seen on types 92 and 93. */
#define RTCP_SIZE 8
#define RTCP_BLOCK_SIZE 24

#define DNS_PORT 53

/*
 * The paper admits no port below 1024, but real calls use 80, 443 and others. Only DNS is left out:
 * each query is a new flow with a random first byte.
 */
DP_INLINE bool rtp_may_use_port(__u16 port) { return port != DNS_PORT; }

/* By the payload's first four bytes, before it is copied. */
DP_INLINE bool rtp_may_start_with(const __u8* start, const struct dp_packet* packet) {
  return (start[0] >> 6 == RTP_VERSION || handshake_may_start_with(start) ||
          relay_has_session(start) || turn_is_channel_data(start, packet->payload_length)) &&
         rtp_may_use_port(packet->key.port[0]) && rtp_may_use_port(packet->key.port[1]);
}

/* A report often has a port of its own, so any flow may send one. The agent finds its stream. */
DP_INLINE enum mt_skip rtcp_read(struct mt_flow* flow, const __u8* header, __u32 offset,
                                 __u32 length) {
  const __u32 size = (be16(header + 2) + 1) * 4;
  const bool is_report = header[1] == RTCP_SENDER_REPORT || header[1] == RTCP_RECEIVER_REPORT;
  const __u32 count = header[0] & 0x1fU;
  const bool is_feedback =
      flow->role.kind == MT_FLOW_RTP &&
      (header[1] == RTCP_TRANSPORT_FEEDBACK || header[1] == RTCP_PAYLOAD_FEEDBACK);
  const bool is_other = (header[1] == RTCP_GOODBYE && count == 1) ||
                        (header[1] == RTCP_EXTENDED_REPORT && count == 0);
  const bool fits = is_report ? size >= RTCP_SIZE + count * RTCP_BLOCK_SIZE
                              : (is_feedback || is_other) && size >= RTCP_SIZE;
  return fits && size <= length ? send_control(flow, MT_RECORD_RTCP, offset) : MT_SKIP_NONE;
}

/* The paper's rule. It is off by default, because SRTP ends in its tag and not in the count. */
DP_INLINE bool rtp_has_bad_padding(const struct dp_workspace* work) {
  const struct dp_payload* payload = &work->payload;
  return work->media.rtp.padded && payload->has_last_byte &&
         (payload->last_byte == 0 || payload->last_byte > work->media.rtp.payload_size);
}

/* Reads what lies from `offset` to the payload's end. */
DP_INLINE enum mt_skip rtp_read_at(struct dp_workspace* work, struct mt_flow* flow, __u32 offset) {
  const struct dp_payload* payload = &work->payload;
  const __u8* header = payload_at(payload, offset);
  if (!payload_has(payload, offset, RTCP_SIZE)) {
    return MT_SKIP_NONE;
  }
  if (header[0] >> 6 != RTP_VERSION) {
    return handshake_read(flow, offset);
  }
  if ((header[1] | 0x80) >= RTCP_SENDER_REPORT && (header[1] | 0x80) <= RTCP_LAST_TYPE) {
    return rtcp_read(flow, header, offset, payload->length - offset);
  }
  if (rtp_parse(work, offset, payload->length - offset, flow->hides_extensions) ||
      (offset == 0 && rtp_has_bad_padding(work))) {
    return MT_SKIP_NONE;
  }
  work->media.zoom.media = MT_MEDIA_UNKNOWN;
  rtp_forget_elements(work);
  if (mt_has_elements(&work->media.rtp) && !flow->hides_extensions) {
    rtp_read_elements(work, offset);
  }
  if (usual_stream_report(work, flow)) {
    return MT_SKIP_NONE;
  }
  struct mt_stream* stream = stream_find(work, flow);
  if (!stream) {
    return rtp_consider(flow);
  }
  if (flow->role.kind == MT_FLOW_OTHER) { /* TCP has connected anew, from the same port */
    flow->role.kind = MT_FLOW_RTP;
    stream->first_ns = work->packet.time_ns;
    stream->packets = 0;
    stream->payload_bytes = 0;
  }
  stream_report(work, flow, stream);
  return MT_SKIP_NONE;
}

/* Reads the payload, or what a relay has wrapped in it. */
DP_INLINE enum mt_skip rtp_read(struct dp_workspace* work, struct mt_flow* flow) {
  const __u32 offset = work->payload.bytes[0] >> 6 == RTP_VERSION ? 0 : relay_unwrap();
  if (offset == RELAY_MALFORMED) {
    return flow->role.kind == MT_FLOW_RTP ? MT_SKIP_BAD_FRAMING : MT_SKIP_NONE;
  }
  return rtp_read_at(work, flow, offset);
}
