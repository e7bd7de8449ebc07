/* How a relay wraps a peer's datagram: the two ways of TURN (RFC 8656), and Microsoft's two. */
#pragma once

#include "mediatap/datapath/stun.h"
#include "mediatap/relay_wire.h"

#define RELAY_MAX_ATTRIBUTES 8
#define RELAY_MALFORMED 0xffff

/* QUIC starts with the same two bits, so the length must fit as well, give or take padding. */
DP_INLINE bool turn_is_channel_data(const __u8* start, __u32 length) {
  return start[0] >> 6 == 1 && length - TURN_CHANNEL_SIZE - be16(start + 2) < 4;
}

DP_INLINE bool relay_has_session(const __u8* start) { return be16(start) == MS_SESSION_TYPE; }

DP_INLINE __u32 relay_accept(struct dp_payload* payload, __u32 offset, __u32 length) {
  if (offset + length > payload->length) {
    return RELAY_MALFORMED;
  }
  payload->length = offset + length;
  payload->captured = smaller(payload->captured, payload->length);
  return offset;
}

/* `slack` is 3 where attributes are padded to four bytes. */
DP_INLINE __u32 relay_find_data(struct dp_payload* payload, __u32 slack) {
  __u32 at = STUN_SIZE;
  for (int i = 0; i < RELAY_MAX_ATTRIBUTES && payload_has(payload, at, STUN_ATTRIBUTE_SIZE); i++) {
    const __u8* attribute = payload_at(payload, at);
    at += STUN_ATTRIBUTE_SIZE;
    if (be16(attribute) == TURN_DATA_ATTRIBUTE) {
      return relay_accept(payload, at, be16(attribute + 2));
    }
    at += (be16(attribute + 2) + slack) & ~slack;
  }
  return at > payload->length ? RELAY_MALFORMED : 0;
}

/*
 * Returns the offset of the relayed datagram, and ends the payload with it. Returns zero if there
 * is none, and RELAY_MALFORMED if a length is impossible.
 */
DP_STAGE __u32 relay_unwrap(void) {
  struct dp_workspace* work = dp_work();
  if (!work || !payload_has(&work->payload, 0, TURN_CHANNEL_SIZE)) {
    return 0;
  }
  struct dp_payload* payload = &work->payload;
  const __u16 type = be16(payload->bytes);
  const __u32 length = be16(payload->bytes + 2);
  if (turn_is_channel_data(payload->bytes, payload->length)) {
    return relay_accept(payload, TURN_CHANNEL_SIZE, length);
  }
  if (relay_has_session(payload->bytes)) {
    return length < MS_SESSION_ID_SIZE
               ? RELAY_MALFORMED
               : relay_accept(payload, MS_SESSION_SIZE, length - MS_SESSION_ID_SIZE);
  }
  if (type == TURN_SEND_INDICATION || type == TURN_DATA_INDICATION) {
    return stun_has_cookie(payload, 0) ? relay_find_data(payload, 3) : 0;
  }
  const bool is_microsofts = (type == MS_TURN_SEND || type == MS_TURN_DATA) &&
                             payload_has(payload, STUN_SIZE, 8) &&
                             be64(payload->bytes + STUN_SIZE) == MS_TURN_FIRST_ATTRIBUTE;
  return is_microsofts ? relay_find_data(payload, 0) : 0;
}
