/* The two ways in which a TURN relay wraps a peer's datagram (RFC 8656). */
#pragma once

#include "mediatap/datapath/stun.h"

#define TURN_CHANNEL_SIZE 4
#define TURN_SEND_INDICATION 0x0016
#define TURN_DATA_INDICATION 0x0017
#define TURN_DATA_ATTRIBUTE 0x0013
#define TURN_MAX_ATTRIBUTES 6
#define STUN_ATTRIBUTE_SIZE 4

/* QUIC starts with the same two bits, so the length must fit as well, give or take padding. */
DP_INLINE bool turn_is_channel_data(const __u8* start, __u32 length) {
  return start[0] >> 6 == 1 && length - TURN_CHANNEL_SIZE - be16(start + 2) < 4;
}

DP_INLINE __u32 turn_accept(struct dp_payload* payload, __u32 offset, __u32 length) {
  if (offset + length > payload->length) {
    return 0;
  }
  payload->length = offset + length;
  payload->captured = smaller(payload->captured, payload->length);
  return offset;
}

/* Returns the offset of the relayed datagram and ends the payload with it, or returns zero. */
DP_STAGE __u32 turn_unwrap(void) {
  struct dp_workspace* work = dp_work();
  if (!work || !payload_has(&work->payload, 0, TURN_CHANNEL_SIZE)) {
    return 0;
  }
  struct dp_payload* payload = &work->payload;
  if (turn_is_channel_data(payload->bytes, payload->length)) {
    return turn_accept(payload, TURN_CHANNEL_SIZE, be16(payload->bytes + 2));
  }
  const __u16 type = be16(payload->bytes);
  if ((type != TURN_SEND_INDICATION && type != TURN_DATA_INDICATION) ||
      !stun_has_cookie(payload, 0)) {
    return 0;
  }
  __u32 at = STUN_SIZE;
  for (int i = 0; i < TURN_MAX_ATTRIBUTES && payload_has(payload, at, STUN_ATTRIBUTE_SIZE); i++) {
    const __u8* attribute = payload_at(payload, at);
    at += STUN_ATTRIBUTE_SIZE;
    if (be16(attribute) == TURN_DATA_ATTRIBUTE) {
      return turn_accept(payload, at, be16(attribute + 2));
    }
    at += (be16(attribute + 2) + 3) & ~3U;
  }
  return 0;
}
