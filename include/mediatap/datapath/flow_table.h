/* Creating and counting flows. Prefixes are matched here, once per flow. */
#pragma once

#include "mediatap/datapath/download.h"
#include "mediatap/datapath/zoom_detect.h"

DP_INLINE bool flow_is_zoom(enum mt_flow_kind kind) { return kind > MT_FLOW_RTP; }

/* The table's last quarter is kept for what may be a call, and its last eighth for Zoom. */
DP_INLINE bool flow_has_room(const struct mt_flow_role* role, bool maybe_rtp) {
  const __u64 eighths = maybe_rtp ? 7 : 6;
  return flow_is_zoom(role->kind) || dp_flow_count() * 8 < dp_settings()->max_flows * eighths;
}

/* Fills the template, whose counters are never written and so are still zero. */
DP_STAGE int flow_prepare(int maybe_zoom) {
  struct dp_workspace* work = dp_work();
  if (!work) {
    return 0;
  }
  struct mt_flow* flow = &work->new_flow;
  flow->first_ns = work->packet.time_ns;
  flow->syn_sequence = work->packet.tcp_flags & TCP_SYN ? work->packet.tcp_sequence : 0;
  flow->role.kind = MT_FLOW_OTHER;
  choose_client(&flow->role, &work->packet);
  zoom_match_address(&flow->role, &work->packet.key);
  if (maybe_zoom && flow->role.kind == MT_FLOW_OTHER) {
    zoom_detect(&flow->role);
  }
  return 0;
}

/* With `maybe_zoom`, the workspace holds the payload. */
DP_INLINE struct mt_flow* flow_create(struct dp_workspace* work, bool maybe_zoom, bool maybe_rtp) {
  flow_prepare(maybe_zoom);
  if (flow_has_room(&work->new_flow.role, maybe_rtp)) {
    dp_flow_insert(&work->packet.key, &work->new_flow);
  }
  return dp_flow_find(&work->packet.key);
}

DP_INLINE bool opens_connection(const struct dp_packet* packet) {
  return (packet->tcp_flags & (TCP_SYN | TCP_ACK)) == TCP_SYN;
}

/* A SYN that is not a repeat of the flow's own starts a new flow on a reused port. */
DP_STAGE int flow_restart_on_syn(struct mt_flow* flow) {
  const struct dp_workspace* work = dp_work();
  if (work && flow && (flow->closed || flow->syn_sequence != work->packet.tcp_sequence)) {
    send_flow(flow, MT_RECORD_REPLACED);
    flow_prepare(false);
    *flow = work->new_flow;
  }
  return 0;
}

/* `packets` is more than one for a merged packet, each of which had the same headers. */
DP_INLINE void flow_count(struct mt_flow* flow, const struct dp_packet* packet, __u32 packets) {
  struct mt_traffic* sent = &flow->sent[sender_end(packet)];
  sent->packets += packets;
  sent->ip_bytes += packet->payload_length + packets * (packet->ip_length - packet->payload_length);
  sent->last_ns = packet->time_ns;
  sent->dscp = packet->dscp;
  if (packet->tcp_flags & (TCP_FIN | TCP_RST)) {
    flow->closed = 1;
  }
}
