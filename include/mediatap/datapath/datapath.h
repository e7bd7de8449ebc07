/* The way of one packet: parse it, find its flow, count it, and read it if it is part of a call. */
#pragma once

#include "mediatap/datapath/flow_table.h"
#include "mediatap/datapath/ip.h"
#include "mediatap/datapath/zoom.h"

/* A tunnel's inner packet takes another turn here. */
DP_INLINE enum mt_skip parse_packet(const struct dp_frame* frame, struct dp_packet* packet) {
  enum mt_skip skip = parse_link(frame, packet);
  if (skip) {
    return skip;
  }
  DP_FORGET();
  skip = parse_ip(frame, packet);
  if (skip) {
    return skip;
  }
  DP_FORGET();
  return parse_transport(frame, packet);
}

/* Copies the payload if the flow is a call, or if its first bytes say that it may become one. */
DP_INLINE bool load_if_promising(const struct dp_frame* frame, struct dp_workspace* work,
                                 enum mt_flow_kind kind) {
  const struct dp_packet* packet = &work->packet;
  if (kind == MT_FLOW_OTHER) {
    const __u8* start = dp_frame_at(frame, packet->offset, 4);
    if (!start || !zoom_may_start_with(start[0])) {
      return false;
    }
  }
  return payload_load(frame, &work->payload, packet->offset, packet->payload_length);
}

DP_INLINE enum mt_skip read_datagram(const struct dp_frame* frame, struct dp_workspace* work,
                                     struct mt_flow* flow) {
  if (!load_if_promising(frame, work, flow->role.kind)) {
    return MT_SKIP_NONE;
  }
  if (flow->role.kind == MT_FLOW_OTHER) {
    zoom_detect(&flow->role);
  }
  return flow->role.kind == MT_FLOW_OTHER ? MT_SKIP_NONE : zoom_read(flow);
}

DP_INLINE enum mt_skip measure_packet(const struct dp_frame* frame, struct dp_workspace* work,
                                      struct mt_counters* counters) {
  struct dp_packet* packet = &work->packet;
  enum mt_skip skip = parse_packet(frame, packet);
  if (skip) {
    return skip;
  }
  DP_FORGET();
  sort_ends(packet);
  struct mt_flow* flow = dp_flow_find(&packet->key);
  if (!flow) {
    flow_create(packet->key.transport == MT_UDP && load_if_promising(frame, work, MT_FLOW_OTHER));
    flow = dp_flow_find(&packet->key);
    if (!flow) {
      return MT_SKIP_FLOW_TABLE_FULL;
    }
  }
  if (packet->key.transport == MT_TCP) {
    zoom_watch_tcp(work, flow);
  }
  flow_count(flow, packet);
  if (packet->key.transport == MT_UDP) {
    skip = read_datagram(frame, work, flow);
  }
  if (flow->role.kind != MT_FLOW_OTHER) {
    counters->packets_zoom++;
  }
  return skip;
}

/* The caller has set the packet's `time_ns`, `wire_length`, `offset` and `protocol`. */
DP_INLINE void dp_observe(const struct dp_frame* frame, struct dp_workspace* work) {
  struct mt_counters* counters = dp_counters();
  if (!counters) {
    return;
  }
  counters->packets_seen++;
  const enum mt_skip skip = measure_packet(frame, work, counters);
  if (skip) {
    count_skip(skip);
  }
}
