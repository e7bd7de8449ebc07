/* The way of one packet: parse it, find its flow, count it, and read it if it is part of a call. */
#pragma once

#include "mediatap/datapath/flow_table.h"
#include "mediatap/datapath/packet_copy.h"
#include "mediatap/datapath/parse.h"
#include "mediatap/datapath/rtp_detect.h"
#include "mediatap/datapath/sighting.h"
#include "mediatap/datapath/tcp_messages.h"
#include "mediatap/datapath/twins.h"
#include "mediatap/datapath/zoom.h"

#define MAX_MERGED_DATAGRAMS 128 /* the kernel's UDP_MAX_SEGMENTS */

/* What a datagram may be, by its first bytes. */
#define MAYBE_ZOOM 1
#define MAYBE_RTP 2
#define MAYBE_SIP 4

/* For a flow that is not Zoom's. `start` has four bytes. */
DP_INLINE __u32 promise_of(const __u8* start, const struct dp_packet* packet,
                           enum mt_flow_kind kind) {
  return (kind == MT_FLOW_OTHER && zoom_may_start_with(start[0]) ? MAYBE_ZOOM : 0) |
         (rtp_may_start_with(start, packet) ? MAYBE_RTP : 0) |
         (signalling_may_start_with(start) ? MAYBE_SIP : 0);
}

/* Copies the payload if it may be part of a call. Bulk traffic, such as QUIC, stops here. */
DP_INLINE __u32 load_if_promising(const struct dp_frame* frame, struct dp_workspace* work,
                                  enum mt_flow_kind kind) {
  const struct dp_packet* packet = &work->packet;
  __u32 promise = MAYBE_ZOOM;
  if (!flow_is_zoom(kind)) {
    const __u8* start =
        packet->payload_length >= 4 ? dp_frame_at(frame, packet->offset, 4) : DP_NULL;
    if (!start) {
      return 0;
    }
    promise = promise_of(start, packet, kind);
  }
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
  packet->end = packet->offset + packet->payload_length;
  cut_datagram(packet, size);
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

DP_INLINE struct mt_flow* find_or_create_flow(const struct dp_frame* frame,
                                              struct dp_workspace* work) {
  struct mt_flow* flow = dp_flow_find(&work->packet.key);
  if (flow) {
    return flow;
  }
  const __u32 promise =
      work->packet.key.transport == MT_UDP ? load_if_promising(frame, work, MT_FLOW_OTHER) : 0;
  return flow_create(work, promise & MAYBE_ZOOM, promise & MAYBE_RTP);
}

DP_INLINE enum mt_skip measure_packet(const struct dp_frame* frame, struct dp_workspace* work,
                                      struct mt_counters* counters) {
  struct dp_packet* packet = &work->packet;
  note_frame(packet);
  packet->signalling = MT_NO_SIGNALLING;
  const enum mt_skip skip = parse_packet(frame, packet);
  if (skip) {
    if (skip == MT_SKIP_FRAGMENT) {
      DP_FORGET();
      signalling_read_fragment(frame, packet);
      signalling_send(frame, packet, DP_NULL);
    }
    return skip;
  }
  if (packet->uplink) {
    key_set_uplink(&packet->key, packet->uplink);
  }
  DP_FORGET();
  struct mt_flow* flow = find_or_create_flow(frame, work);
  if (!flow) {
    return MT_SKIP_FLOW_TABLE_FULL;
  }

  if ((packet->tcp_flags & (TCP_SYN | TCP_ACK)) == TCP_SYN) {
    flow_restart_on_syn(flow);
  }
  if (is_seen_elsewhere(flow, packet)) {
    return MT_SKIP_SEEN_ELSEWHERE;
  }
  if (!packet->has_way && is_twin(frame, work, flow)) {
    return MT_SKIP_CAPTURED_TWICE;
  }
  DP_FORGET();

  __u32 size = packet->payload_length;
  __u32 packets = 1;
  if (dp_frame_segment_size(frame) && dp_frame_segment_size(frame) < size) {
    size = dp_frame_segment_size(frame);
    /* A virtual machine's packets come without their count. */
    packets = dp_frame_segments(frame) ? dp_frame_segments(frame)
                                       : (packet->payload_length + size - 1) / size;
    counters->packets_seen += packets - 1;
  }
  if (packet->key.transport == MT_TCP) {
    zoom_watch_tcp(work, flow);
  }
  flow_count(flow, packet, packets);
  if (size && dp_settings()->streaming && !packet->uplink) {
    download_count(flow, packet, packets, size);
  }
  if (packet->key.transport == MT_UDP) {
    read_datagrams(frame, work, flow, size);
  } else {
    if (!flow_is_zoom(flow->role.kind)) {
      tcp_read(frame, work, flow);
    }
    DP_FORGET();
    if (flow->signalling && size) {
      signalling_read_segment(frame, packet, flow);
      DP_FORGET();
    }
    copy_packet(frame, packet, flow);
  }
  signalling_send(frame, packet, flow);
  /* What passes an uplink is counted inside. */
  if (flow->role.kind != MT_FLOW_OTHER && !packet->uplink) {
    *(flow->role.kind == MT_FLOW_RTP ? &counters->packets_rtp : &counters->packets_zoom) += packets;
  }
  return MT_SKIP_NONE;
}

/* The caller has set the packet's time, length, hook, uplink, first offset and protocol. */
DP_INLINE void dp_observe(const struct dp_frame* frame, struct dp_workspace* work) {
  struct mt_counters* counters = dp_counters();
  if (counters) {
    counters->packets_seen++;
    count_skip(measure_packet(frame, work, counters));
  }
}
