/* Creating and counting flows. Prefixes are matched here, once per flow. */
#pragma once

#include "mediatap/datapath/zoom_detect.h"

/* Other traffic may fill three quarters of the table; the rest is kept for calls. */
DP_INLINE bool flow_has_room(const struct mt_flow_role* role) {
  return role->kind != MT_FLOW_OTHER || dp_flow_count() < dp_settings()->max_flows / 4 * 3;
}

/* `has_payload`: the workspace holds a UDP payload that may show a call. */
DP_STAGE int flow_create(int has_payload) {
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
  if (has_payload && flow->role.kind == MT_FLOW_OTHER) {
    zoom_detect(&flow->role);
  }
  if (flow_has_room(&flow->role)) {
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
