/* What passes beside RTP and is not RTCP: STUN, DTLS and Discord's discovery of its address. */
#pragma once

#include "mediatap/datapath/report.h"
#include "mediatap/datapath/stun.h"

/* Of each end. A flow that has no media by then has said what it is. */
#define HANDSHAKE_PACKETS 32

#define WHATSAPP_STUN 0x08 /* the first byte of its own types */

DP_INLINE bool handshake_may_start_with(const __u8* start) {
  return start[0] <= 1 || start[0] == WHATSAPP_STUN || be16(start) == DTLS_HANDSHAKE ||
         be16(start) == DTLS_ALERT;
}

DP_INLINE bool is_discord_discovery(const struct dp_payload* payload) {
  const __u32 start = be32(payload->bytes);
  return payload->length == DISCORD_DISCOVERY_SIZE &&
         (start == DISCORD_DISCOVERY || start == DISCORD_DISCOVERY_ANSWER);
}

/* For the message at `offset`, of which eight bytes are there. */
DP_STAGE enum mt_skip handshake_read(struct mt_flow* flow, __u32 offset) {
  struct dp_workspace* work = dp_work();
  if (!work || !flow) {
    return MT_SKIP_NONE;
  }
  const struct dp_payload* payload = &work->payload;
  const __u16 start = be16(payload_at(payload, offset));
  const bool has_media = flow->role.kind == MT_FLOW_RTP;
  const bool is_stun = stun_has_cookie(payload, offset);
  if (is_stun && has_media) {
    return send_control(flow, MT_RECORD_STUN, offset);
  }
  if (!has_media && flow->sent[sender_end(&work->packet)].packets > HANDSHAKE_PACKETS) {
    return MT_SKIP_NONE;
  }
  if (is_discord_discovery(payload)) {
    flow->hides_extensions = 1;
  } else if (!is_stun && start != DTLS_HANDSHAKE && start != DTLS_ALERT) {
    return MT_SKIP_NONE;
  }
  return send_control(flow, MT_RECORD_HANDSHAKE, offset);
}
