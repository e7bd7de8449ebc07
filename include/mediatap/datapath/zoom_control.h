/* Zoom's TCP connections. They are encrypted, so only their headers reach the agent. */
#pragma once

#include "mediatap/datapath/report.h"
#include "mediatap/datapath/zoom_detect.h"

DP_INLINE const struct mt_zoom_hint* zoom_control_hint(struct dp_workspace* work, __u32 client) {
  const struct mt_zoom_hint none = {};
  work->hint = none;
  work->hint.client = work->packet.key.address[client];
  work->hint.server = work->packet.key.address[other_end(client)];
  return &work->hint;
}

/* TLS shows no format, so the media's pings vouch for a server that is not on the list. */
DP_INLINE void zoom_expect_control(struct dp_workspace* work, const struct mt_flow* flow) {
  dp_hint_set(zoom_control_hint(work, client_end(flow)), work->packet.time_ns);
}

DP_STAGE int zoom_detect_control(struct mt_flow* flow) {
  struct dp_workspace* work = dp_work();
  if (!work || !flow) {
    return 0;
  }
  const __u32 client = client_end(flow);
  if (work->packet.key.port[other_end(client)] == ZOOM_CONTROL_PORT &&
      dp_hint_find(zoom_control_hint(work, client))) {
    name_client(&flow->role, client, MT_CLIENT_BY_ZOOM);
    flow->role.kind = MT_FLOW_ZOOM_TCP;
    zoom_adopt(flow);
  }
  return 0;
}

/* The control connection opens before the media does, so other flows ask again, once a second. */
DP_INLINE bool zoom_is_watching(const struct mt_flow* flow, const struct dp_packet* packet) {
  const __u64 last_ns = flow->sent[sender_end(packet)].last_ns;
  return flow->role.kind == MT_FLOW_OTHER ? (packet->time_ns ^ last_ns) >> MT_ABOUT_A_SECOND_SHIFT
                                          : flow->role.kind == MT_FLOW_ZOOM_TCP;
}

/* For a TCP packet of which that holds, before it is counted. */
DP_INLINE void zoom_watch_tcp(struct dp_workspace* work, struct mt_flow* flow) {
  if (flow->role.kind == MT_FLOW_OTHER) {
    zoom_detect_control(flow);
  }
  if (flow->role.kind == MT_FLOW_ZOOM_TCP) {
    send_tcp(work, flow);
  }
}
