/* The three ways to find Zoom: the address list, the STUN probe before a peer, and the format. */
#pragma once

#include "mediatap/datapath/client.h"
#include "mediatap/datapath/zoom_message.h"

DP_INLINE const struct mt_zoom_hint* zoom_peer_hint(struct dp_workspace* work, __u32 end) {
  const struct mt_zoom_hint none = {};
  work->hint = none;
  work->hint.client = work->packet.key.address[end];
  work->hint.client_port = work->packet.key.port[end];
  return &work->hint;
}

DP_INLINE bool zoom_expects_peer(struct dp_workspace* work, __u32 end) {
  const __u64* probed_ns = dp_hint_find(zoom_peer_hint(work, end));
  return probed_ns && work->packet.time_ns <= *probed_ns + dp_settings()->p2p_timeout_ns;
}

/* For a new flow. UDP to other ports, such as QUIC to 443, is not a meeting's media. */
DP_INLINE void zoom_match_address(struct mt_flow_role* role, const struct mt_flow_key* key) {
  const bool first = dp_listed(MT_ZOOM_NETWORKS, &key->address[0]);
  const bool second = dp_listed(MT_ZOOM_NETWORKS, &key->address[1]);
  if (!first && !second) {
    return;
  }
  name_client_if_one(role, second, first, MT_CLIENT_BY_ZOOM);
  /* Where the list holds both ends, the server is the one with the lower port. */
  const __u16 port =
      first && (!second || key->port[0] < key->port[1]) ? key->port[0] : key->port[1];
  if (key->transport == MT_TCP) {
    if (port == ZOOM_CONTROL_PORT || zoom_is_media_port(port)) {
      role->kind = MT_FLOW_ZOOM_TCP;
    }
  } else if (zoom_is_media_port(port)) {
    role->kind = MT_FLOW_ZOOM_SERVER;
  } else if (zoom_is_stun_port(port)) {
    role->kind = MT_FLOW_ZOOM_STUN;
  }
}

/* False for nearly all other UDP, by the payload's first byte, before the payload is copied. */
DP_INLINE bool zoom_may_start_with(__u8 first) {
  return first <= ZOOM_DATA || zoom_type_in(first, ZOOM_MESSAGE_TYPES);
}

DP_INLINE bool zoom_is_probe(const struct dp_payload* payload) {
  return payload_has(payload, ZOOM_STUN_ATTRIBUTE_AT, 4) &&
         be32(payload->bytes) == ZOOM_STUN_REQUEST_START &&
         be32(payload->bytes + ZOOM_STUN_ATTRIBUTE_AT) == ZOOM_STUN_ATTRIBUTE_START;
}

/* A ping's counter starts at 1 and rises every few seconds, so its upper half stays zero. */
DP_INLINE bool zoom_is_ping_or_pong(const struct dp_payload* payload) {
  return payload_has(payload, 0, ZOOM_PING_MIN_SIZE) &&
         (payload->bytes[0] == ZOOM_PING || payload->bytes[0] == ZOOM_PONG) &&
         be16(payload->bytes + ZOOM_PING_TOKEN_AT) == 0;
}

/* Media is proof on any port. On Zoom's own ports, pings and rate control are enough. */
DP_INLINE bool zoom_detect_server(const struct dp_workspace* work, struct mt_flow_role* role) {
  const struct dp_payload* payload = &work->payload;
  const bool first = zoom_is_media_port(work->packet.key.port[0]);
  const bool second = zoom_is_media_port(work->packet.key.port[1]);
  const enum zoom_likeness needed = first || second ? ZOOM_LIKELY : ZOOM_CERTAIN;
  if (payload->bytes[0] != ZOOM_DATA) {
    if (needed == ZOOM_CERTAIN || !zoom_is_ping_or_pong(payload)) {
      return false;
    }
  } else if (zoom_likeness_at(ZOOM_DATA_SIZE) >= needed) {
    const bool from_server = payload->bytes[ZOOM_DATA_FLAGS_AT] & ZOOM_FLAG_FROM_SERVER;
    name_client(role, from_server ? other_end(work->packet.sender_end) : work->packet.sender_end,
                MT_CLIENT_BY_ZOOM);
  } else if (zoom_likeness_at(ZOOM_DATA_SIZE_2019) < needed) {
    return false;
  }
  name_client_if_one(role, second, first, MT_CLIENT_BY_ZOOM);
  return true;
}

/* The format also guards the STUN method against a probed port that something else reuses. */
DP_INLINE bool zoom_detect_peer(struct dp_workspace* work, struct mt_flow_role* role) {
  const enum zoom_likeness likeness = zoom_likeness_at(0);
  if (likeness == ZOOM_UNLIKE) {
    return false;
  }
  const bool first = zoom_expects_peer(work, 0);
  const bool second = zoom_expects_peer(work, 1);
  if (!first && !second && likeness != ZOOM_CERTAIN) {
    return false;
  }
  name_client_if_one(role, first, second, MT_CLIENT_BY_ZOOM);
  return true;
}

/* For a flow that has turned out to be Zoom's, whose counters take the place of the search. Known
 * race: in that instant, the other direction may search once more. */
DP_INLINE void zoom_adopt(struct mt_flow* flow) {
  __builtin_memset(flow->rtp_search, 0, sizeof(flow->rtp_search));
}

/* Sets the role's kind if the payload is Zoom's. */
DP_STAGE int zoom_detect(struct mt_flow_role* role) {
  struct dp_workspace* work = dp_work();
  if (!work || !role) {
    return 0;
  }
  const __u32 sender = sender_end(&work->packet);
  if (zoom_is_stun_port(work->packet.key.port[other_end(sender)]) &&
      zoom_is_probe(&work->payload)) {
    name_client(role, sender, MT_CLIENT_BY_ZOOM);
    role->kind = MT_FLOW_ZOOM_STUN;
  } else if (zoom_detect_server(work, role)) {
    role->kind = MT_FLOW_ZOOM_SERVER;
  } else if (zoom_detect_peer(work, role)) {
    role->kind = MT_FLOW_ZOOM_PEER;
  }
  return 0;
}
