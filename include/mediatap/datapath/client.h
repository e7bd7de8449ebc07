/* Which end of a flow is the client: the local one. docs/metrics.md lists the rules. */
#pragma once

#include "mediatap/datapath/transport.h"

#define FIRST_UNPRIVILEGED_PORT 1024

DP_INLINE bool address_is_private(const struct mt_address* address) {
  return address_is_ipv4(address) ? mt_is_private(true, be16(address->bytes + 12))
                                  : mt_is_private(false, be16(address->bytes));
}

DP_INLINE bool address_is_multicast(const struct mt_address* address) {
  return address_is_ipv4(address) ? address->bytes[12] >> 4 == 0xe : address->bytes[0] == 0xff;
}

DP_INLINE bool address_is_remote(const struct mt_address* address) {
  return dp_settings()->has_remote_networks && dp_listed(MT_REMOTE_NETWORKS, address);
}

/* Applies a rule, unless a stronger one has decided. */
DP_INLINE void name_client(struct mt_flow_role* role, __u32 end, enum mt_client_rule rule) {
  if (rule < role->client_rule) {
    role->client_end = end;
    role->client_rule = rule;
  }
}

/* Applies a rule that decides only where it holds for exactly one end. */
DP_INLINE void name_client_if_one(struct mt_flow_role* role, bool first, bool second,
                                  enum mt_client_rule rule) {
  if (first != second) {
    name_client(role, second, rule);
  }
  DP_FORGET();
}

/* Every rule but Zoom's, for a new flow. */
DP_INLINE void choose_client(struct mt_flow_role* role, const struct dp_packet* packet) {
  const struct mt_flow_key* key = &packet->key;
  role->client_end = key->port[1] > key->port[0];
  role->client_rule = MT_CLIENT_BY_GUESS;
  name_client_if_one(role, address_is_private(&key->address[0]),
                     address_is_private(&key->address[1]), MT_CLIENT_BY_PRIVATE_ADDRESS);
  name_client_if_one(role, key->port[1] < FIRST_UNPRIVILEGED_PORT,
                     key->port[0] < FIRST_UNPRIVILEGED_PORT, MT_CLIENT_BY_SERVICE_PORT);
  if (packet->tcp_flags & TCP_SYN) {
    const bool answer = packet->tcp_flags & TCP_ACK;
    name_client(role, answer ? other_end(packet->sender_end) : packet->sender_end,
                MT_CLIENT_BY_SYN);
  }
  const bool first_remote = address_is_remote(&key->address[0]);
  const bool second_remote = address_is_remote(&key->address[1]);
  const bool first_local = !first_remote && dp_listed(MT_LOCAL_NETWORKS, &key->address[0]);
  const bool second_local = !second_remote && dp_listed(MT_LOCAL_NETWORKS, &key->address[1]);
  role->both_local = first_local && second_local && !packet->uplink;
  if (packet->has_way) { /* what leaves by an uplink is ours */
    name_client(role, packet->hook & 1 ? packet->sender_end : other_end(packet->sender_end),
                MT_CLIENT_BY_LOCAL_NETWORK);
  }
  name_client_if_one(role, first_local, second_local, MT_CLIENT_BY_LOCAL_NETWORK);
  name_client_if_one(role, second_remote, first_remote, MT_CLIENT_BY_LOCAL_NETWORK);
  /* A group's receivers are local, wherever its source is. */
  const __u32 receiver = other_end(packet->sender_end);
  if (address_is_multicast(&key->address[receiver])) {
    name_client(role, receiver, MT_CLIENT_BY_MULTICAST);
    role->both_local = receiver ? first_local : second_local;
  }
}
