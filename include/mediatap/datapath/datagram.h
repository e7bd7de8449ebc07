/* Reading a UDP payload: what it may be, and each datagram of a merged packet. */
#pragma once

#include "mediatap/datapath/rtp_detect.h"
#include "mediatap/datapath/signalling.h"
#include "mediatap/datapath/zoom.h"

#define MAX_MERGED_DATAGRAMS 128 /* the kernel's UDP_MAX_SEGMENTS */

/* What a datagram may be, by its first bytes. */
#define MAYBE_ZOOM 1
#define MAYBE_RTP 2
#define MAYBE_SIP 4

/* For a flow that is not Zoom's. `start` has four bytes. */
DP_INLINE __u32 promise_of(const __u8* start, const struct dp_packet* packet,
                           enum mt_flow_kind kind) {
  const __u32 rtp = rtp_may_start_with(start, packet) ? MAYBE_RTP : 0;
  if (start[0] >> 6 == RTP_VERSION) { /* no message of Zoom's starts so, and no letter */
    return rtp;
  }
  return rtp | (kind == MT_FLOW_OTHER && zoom_may_start_with(start[0]) ? MAYBE_ZOOM : 0) |
         (signalling_may_start_with(start) ? MAYBE_SIP : 0);
}

/* Of the datagram at the packet's offset. Bulk traffic, such as QUIC, has none. */
DP_INLINE __u32 promise_in_frame(const struct dp_frame* frame, const struct dp_packet* packet,
                                 enum mt_flow_kind kind) {
  if (flow_is_zoom(kind)) {
    return MAYBE_ZOOM;
  }
  const __u8* start = packet->payload_length >= 4 ? dp_frame_at(frame, packet->offset, 4) : DP_NULL;
  return start ? promise_of(start, packet, kind) : 0;
}

/* Copies the payload if it may be part of a call. */
DP_INLINE __u32 load_if_promising(const struct dp_frame* frame, struct dp_workspace* work,
                                  enum mt_flow_kind kind) {
  const struct dp_packet* packet = &work->packet;
  const __u32 promise = promise_in_frame(frame, packet, kind);
  struct dp_payload* payload = &work->payload;
  return promise && payload_measure(frame, payload, packet->offset, packet->payload_length) &&
                 dp_frame_copy_unrolled(frame, packet->offset, payload->bytes, payload->captured)
             ? promise
             : 0;
}

DP_STAGE int read_datagram(struct mt_flow* flow, __u32 promise) {
  struct dp_workspace* work = dp_work();
  if (!work || !flow) {
    return 0;
  }
  if (flow->role.kind == MT_FLOW_OTHER && (promise & MAYBE_ZOOM)) {
    zoom_detect(&flow->role);
    if (flow_is_zoom(flow->role.kind)) {
      zoom_adopt(flow);
    }
  }
  if (flow_is_zoom(flow->role.kind)) {
    count_skip(zoom_read(work, flow));
  } else if (promise & MAYBE_RTP) {
    count_skip(rtp_read(work, flow));
  } else if (promise & MAYBE_SIP) {
    signalling_read_datagram(work);
  }
  return 0;
}

/* Narrows the packet to the datagram at its offset. */
DP_INLINE void cut_datagram(struct dp_packet* packet, __u32 size) {
  const __u32 length = smaller(size, packet->end - packet->offset);
  packet->ip_length += length - packet->payload_length;
  packet->payload_length = length;
}

/* Moves on within a merged packet, unless it has ended or turned out to be no call. */
DP_STAGE int next_datagram(struct mt_flow* flow, __u32 captured) {
  struct dp_workspace* work = dp_work();
  if (!work || !flow || (!work->payload.promise && flow->role.kind == MT_FLOW_OTHER)) {
    return false;
  }
  struct dp_packet* packet = &work->packet;
  packet->offset += packet->payload_length;
  if (packet->offset >= packet->end) {
    return false;
  }
  cut_datagram(packet, packet->payload_length);
  work->payload.has_last_byte =
      dp_settings()->rtp_check_padding && packet->offset + packet->payload_length <= captured;
  return payload_set_lengths(&work->payload, captured, packet->offset, packet->payload_length);
}

DP_STAGE __u32 promise_of_loaded(struct mt_flow* flow) {
  const struct dp_workspace* work = dp_work();
  if (!work || !flow) {
    return 0;
  }
  if (flow_is_zoom(flow->role.kind)) {
    return MAYBE_ZOOM;
  }
  return work->payload.captured >= 4
             ? promise_of(work->payload.bytes, &work->packet, flow->role.kind)
             : 0;
}

/*
 * A merged packet holds datagrams of one size, back to back. Only the last may be shorter. The
 * verifier walks every turn of the loop, so its decisions are in stages.
 */
DP_INLINE void read_datagrams(const struct dp_frame* frame, struct dp_workspace* work,
                              struct mt_flow* flow, __u32 size) {
  struct dp_packet* packet = &work->packet;
  if (dp_frame_segment_size(frame)) {
    packet->end = packet->offset + packet->payload_length;
    cut_datagram(packet, size);
  }
  const __u32 promise = load_if_promising(frame, work, flow->role.kind);
  if (promise) {
    read_datagram(flow, promise);
  }
  DP_FORGET();
  copy_packet(frame, packet, flow);
  if (!dp_frame_segment_size(frame)) {
    return;
  }
  /* Kept where the verifier forgets it, or it would walk the loop again for each value. */
  work->payload.promise = promise;
  for (int i = 1; i < MAX_MERGED_DATAGRAMS && next_datagram(flow, dp_frame_captured(frame)); i++) {
    if (!dp_frame_copy(frame, packet->offset, work->payload.bytes, work->payload.captured)) {
      return;
    }
    if (dp_settings()->rtp_check_padding && work->payload.has_last_byte) {
      dp_frame_copy(frame, packet->offset + packet->payload_length - 1, &work->payload.last_byte,
                    1);
    }
    work->payload.promise = promise_of_loaded(flow);
    read_datagram(flow, work->payload.promise);
    DP_FORGET();
    copy_packet(frame, packet, flow);
  }
}
