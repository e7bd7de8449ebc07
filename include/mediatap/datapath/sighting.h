/* Counting a packet once, though it passes several watched hooks. Captures have only one. */
#pragma once

#include "mediatap/datapath/client.h"

/* After this much silence another hook takes over, as when a route changes. */
#define HOOK_TAKEOVER_NS 1000000000ULL

/*
 * A flow's first packet that leaves, and that came in by a watched link without being seen there,
 * has been rewritten on the way. A NAT thus makes two flows of one, each with one such direction.
 * The outer one, in which that is the client's direction, is left out.
 */
DP_INLINE bool is_outside_nat(const struct mt_flow* flow, const struct dp_packet* packet) {
  const __u32 sender = sender_end(packet);
  if (!packet->came_by_watched_link || flow->sent[sender].packets != 0) {
    return false;
  }
  return flow->role.client_rule == MT_CLIENT_BY_GUESS
             ? !address_is_private(&packet->key.address[other_end(sender)])
             : sender == flow->role.client_end;
}

DP_INLINE bool is_at_own_hook(const struct mt_flow* flow, const struct dp_packet* packet) {
  return flow->sent[sender_end(packet)].hook == packet->hook;
}

/* Each direction of a flow belongs to the hook that saw it first. */
DP_INLINE bool is_seen_elsewhere(struct mt_flow* flow, const struct dp_packet* packet) {
  struct mt_traffic* sent = &flow->sent[sender_end(packet)];
  if (!is_at_own_hook(flow, packet)) {
    if (packet->time_ns < sent->last_ns + HOOK_TAKEOVER_NS) {
      sent->later_dscp = packet->dscp + 1;
      return true;
    }
    sent->hook = packet->hook;
    if (is_outside_nat(flow, packet)) {
      flow->outside_nat = 1;
    }
  }
  if (flow->outside_nat) {
    sent->last_ns = packet->time_ns; /* the entry must stay, to remember that */
  }
  return flow->outside_nat;
}
