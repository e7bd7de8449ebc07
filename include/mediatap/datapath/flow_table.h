/* Creating and counting flows. Prefixes are matched here, once per flow. */
#pragma once

#include "mediatap/datapath/zoom_detect.h"

DP_INLINE bool flow_is_zoom(enum mt_flow_kind kind) { return kind > MT_FLOW_RTP; }

/* The table's last quarter is kept for what may be a call, and its last eighth for Zoom. */
DP_INLINE bool flow_has_room(const struct mt_flow_role* role, bool maybe_rtp) {
  const __u64 eighths = maybe_rtp ? 7 : 6;
  return flow_is_zoom(role->kind) || dp_flow_count() * 8 < dp_settings()->max_flows * eighths;
}

/* With `maybe_zoom`, the workspace holds the payload. */
DP_STAGE int flow_create(int maybe_zoom, int maybe_rtp) {
  struct dp_workspace* work = dp_work();
  if (!work) {
    return 0;
  }
  /* The template's counters are never written, so they are still zero. */
  struct mt_flow* flow = &work->new_flow;
  flow->first_ns = work->packet.time_ns;
  flow->role.kind = MT_FLOW_OTHER;
  choose_client(&flow->role, &work->packet);
  zoom_match_address(&flow->role, &work->packet.key);
  if (maybe_zoom && flow->role.kind == MT_FLOW_OTHER) {
    zoom_detect(&flow->role);
  }
  if (flow_has_room(&flow->role, maybe_rtp)) {
    dp_flow_insert(&work->packet.key, flow);
  }
  return 0;
}

DP_INLINE void flow_count(struct mt_flow* flow, const struct dp_packet* packet) {
  struct mt_traffic* sent = &flow->sent[sender_end(packet)];
  sent->packets++;
  sent->ip_bytes += packet->ip_length;
  sent->last_ns = packet->time_ns;
  if (packet->tcp_flags & (TCP_FIN | TCP_RST)) {
    flow->closed = 1;
  }
}
