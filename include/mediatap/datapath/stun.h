/* STUN (RFC 8489). */
#pragma once

#include "mediatap/datapath/bytes.h"
#include "mediatap/relay_wire.h"

DP_INLINE bool stun_has_cookie(const struct dp_payload* payload, __u32 offset) {
  const __u8* header = payload_at(payload, offset);
  return payload_has(payload, offset, STUN_SIZE) && header[0] >> 6 == 0 &&
         be32(header + STUN_COOKIE_AT) == STUN_COOKIE;
}
