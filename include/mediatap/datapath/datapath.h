/* The way of one packet: parse it, find its flow, count it, and read it if it is part of a call. */
#pragma once

#include "mediatap/datapath/predict.h"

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

/* Null if the packet is skipped. */
DP_APART struct mt_flow* find_flow_of_any(const struct dp_frame* frame, struct dp_workspace* work) {
  struct dp_packet* packet = &work->packet;
  note_frame(packet);
  const enum mt_skip skip = parse_packet(frame, packet);
  if (skip) {
    if (skip == MT_SKIP_FRAGMENT) {
      DP_FORGET();
      signalling_read_fragment(frame, packet);
      signalling_send(frame, packet, DP_NULL);
    }
    count_skip(skip);
    return DP_NULL;
  }
  DP_FORGET();
  struct mt_flow* flow = find_or_create_flow(frame, work);
  if (!flow) {
    count_skip(MT_SKIP_FLOW_TABLE_FULL);
  }
  return flow;
}

/* False if the packet is skipped. */
DP_INLINE bool count_any(const struct dp_frame* frame, struct dp_workspace* work,
                         struct mt_counters* counters, struct mt_flow* flow) {
  const struct dp_packet* packet = &work->packet;
  if (opens_connection(packet)) {
    flow_restart_on_syn(flow);
  }
  const enum mt_skip skip = is_seen_elsewhere(flow, packet)
                                ? MT_SKIP_SEEN_ELSEWHERE
                                : count_packet(frame, work, counters, packet, flow, true);
  count_skip(skip);
  return !skip;
}

DP_APART void read_segment(const struct dp_frame* frame, struct dp_workspace* work,
                           struct mt_flow* flow) {
  if (!flow_is_zoom(flow->role.kind)) {
    tcp_read(frame, work, flow);
  }
  DP_FORGET();
  if (flow->signalling && work->packet.payload_length) {
    signalling_read_segment(frame, &work->packet, flow);
    DP_FORGET();
  }
  copy_packet(frame, &work->packet, flow);
}

DP_INLINE void read_payload(const struct dp_frame* frame, struct dp_workspace* work,
                            struct mt_counters* counters, struct mt_flow* flow) {
  struct dp_packet* packet = &work->packet;
  packet->packets = packets_within(frame, packet);
  if (packet->key.transport == MT_UDP) {
    read_datagrams(frame, work, flow, largest_payload(frame, packet));
  } else {
    read_segment(frame, work, flow);
  }
  signalling_send(frame, packet, flow);
  /* What passes an uplink is counted inside. */
  if (flow->role.kind != MT_FLOW_OTHER && !packet->uplink) {
    *(flow->role.kind == MT_FLOW_RTP ? &counters->packets_rtp : &counters->packets_zoom) +=
        packet->packets;
  }
}

/* The caller has set the packet's time, length, hook, uplink, first offset and protocol. */
DP_INLINE void dp_observe(const struct dp_frame* frame, struct dp_workspace* work) {
  struct mt_counters* counters = dp_counters();
  if (!counters) {
    return;
  }
  counters->packets_seen++;
  struct mt_flow* flow = DP_NULL;
  const enum progress progress = predict(frame, work, counters, &flow);
  if (progress == PROGRESS_DONE) {
    return;
  }
  work->packet.signalling = MT_NO_SIGNALLING;
  DP_FORGET();
  if (progress == PROGRESS_NONE) {
    flow = find_flow_of_any(frame, work);
  }
  if (flow && (progress == PROGRESS_COUNTED || count_any(frame, work, counters, flow))) {
    DP_FORGET();
    read_payload(frame, work, counters, flow);
  }
}
