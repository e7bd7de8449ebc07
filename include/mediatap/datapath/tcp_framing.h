/* The ways to delimit RTP in TCP, and how to tell where a message starts without being told. */
#pragma once

#include "mediatap/datapath/client.h"
#include "mediatap/datapath/rtp.h"
#include "mediatap/datapath/stun.h"
#include "mediatap/relay_wire.h"

#define FRAMING_SIZE 4        /* gives any message's length */
#define FRAMING_PROOF_SIZE 16 /* reaches its SSRC */
#define LENGTH_PREFIX_SIZE 2
#define RTSP_ANSWER 0x525453502f312e30ULL /* "RTSP/1.0" */
/* What a relay or a browser sends would fit in a datagram. */
#define LONGEST_DATAGRAM 2048

DP_INLINE __u32 framing_header_size(enum mt_framing framing) {
  return framing == MT_FRAMING_LENGTH ? LENGTH_PREFIX_SIZE : FRAMING_SIZE;
}

/* The whole size of the message that starts with these four bytes, or zero if none can. */
DP_INLINE __u32 framing_message_size(enum mt_framing framing, const __u8* start) {
  const __u32 length = be16(start + 2);
  if (framing == MT_FRAMING_RTSP) {
    return start[0] == RTSP_MARK ? RTSP_HEADER_SIZE + length : 0;
  }
  if (framing == MT_FRAMING_LENGTH) { /* STUN, DTLS or RTP, by RFC 7983 */
    return be16(start) >= 2 && !(start[2] & 0x40) ? LENGTH_PREFIX_SIZE + be16(start) : 0;
  }
  if (length > LONGEST_DATAGRAM) {
    return 0;
  }
  if (start[0] >> 6 == 1) {
    return TURN_CHANNEL_SIZE + ((length + 3) & ~3U);
  }
  return start[0] >> 6 == 0 && length % 4 == 0 ? STUN_SIZE + length : 0;
}

enum framing_likeness {
  FRAMING_UNLIKE,
  FRAMING_POSSIBLE, /* random bytes are so in one place of some hundreds */
  FRAMING_CERTAIN,
};

/* Whether a message of STUN, RTP or RTCP starts with these FRAMING_PROOF_SIZE bytes. */
DP_INLINE enum framing_likeness framing_likeness(enum mt_framing framing, const __u8* start) {
  const __u32 size = framing_message_size(framing, start);
  const bool is_bare = framing == MT_FRAMING_TURN && start[0] >> 6 == 0;
  const __u8* inner = start + dp_bound(is_bare ? 0 : framing_header_size(framing), 7);
  if (size < FRAMING_SIZE + 8) {
    return FRAMING_UNLIKE;
  }
  if (inner[0] >> 6 == 0 && be32(inner + STUN_COOKIE_AT) == STUN_COOKIE) {
    /* Any two bytes before a cookie could be a length, so STUN's own must agree. */
    const __u32 wrapped = (__u32)(inner - start) + STUN_SIZE + be16(inner + 2);
    return size == wrapped ? FRAMING_CERTAIN : FRAMING_UNLIKE;
  }
  const bool fits =
      framing == MT_FRAMING_RTSP ? start[1] < RTSP_CHANNELS : size <= LONGEST_DATAGRAM;
  return fits && inner[0] >> 6 == RTP_VERSION ? FRAMING_POSSIBLE : FRAMING_UNLIKE;
}

/* Nearly all TCP fails this, and is not copied. `start` has eight bytes. */
DP_INLINE bool framing_may_start_with(const __u8* start) {
  return start[0] < LONGEST_DATAGRAM >> 8 || start[0] == RTSP_MARK || start[0] >> 4 == 4 ||
         be64(start) == RTSP_ANSWER;
}

/* The framing that a segment, whose start is in the payload, seems to have. */
DP_STAGE enum mt_framing framing_guess(struct dp_workspace* work) {
  if (!work || !payload_has(&work->payload, 0, FRAMING_PROOF_SIZE)) {
    return MT_FRAMING_NONE;
  }
  const __u8* start = work->payload.bytes;
  if (be64(start) == RTSP_ANSWER || framing_likeness(MT_FRAMING_RTSP, start)) {
    return MT_FRAMING_RTSP;
  }
  if (framing_likeness(MT_FRAMING_TURN, start)) {
    return MT_FRAMING_TURN;
  }
  return framing_likeness(MT_FRAMING_LENGTH, start) ? MT_FRAMING_LENGTH : MT_FRAMING_NONE;
}

/* Who opened a connection does not say who is local: a camera is called from outside. */
DP_INLINE void framing_choose_client(struct mt_flow_role* role, const struct mt_flow_key* key) {
  const bool first = address_is_private(&key->address[0]);
  const bool second = address_is_private(&key->address[1]);
  if (role->client_rule > MT_CLIENT_BY_ZOOM && (first || second)) {
    role->client_rule = MT_CLIENT_BY_GUESS;
    name_client_if_one(role, first, second, MT_CLIENT_BY_PRIVATE_ADDRESS);
  }
}
