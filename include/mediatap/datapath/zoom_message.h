/* Finding a Zoom message behind the server header and its wrappers. Nothing here keeps state. */
#pragma once

#include "mediatap/datapath/rtp.h"
#include "mediatap/zoom_wire.h"

#define ZOOM_BIT(type) (1ULL << (type))
#define ZOOM_RTP_TYPES (ZOOM_BIT(ZOOM_AUDIO) | ZOOM_BIT(ZOOM_VIDEO) | ZOOM_BIT(ZOOM_SCREEN))
#define ZOOM_WRAPPER_TYPES (ZOOM_BIT(ZOOM_TIME_WRAPPER) | ZOOM_BIT(ZOOM_SCREEN_WRAPPER))
#define ZOOM_MESSAGE_TYPES                                                                        \
  (ZOOM_RTP_TYPES | ZOOM_WRAPPER_TYPES | ZOOM_BIT(ZOOM_COUNTERS) | ZOOM_BIT(ZOOM_CHANNEL_SETUP) | \
   ZOOM_BIT(ZOOM_RATE_CONTROL) | ZOOM_BIT(ZOOM_PEER_CHECK) | ZOOM_BIT(ZOOM_VIDEO_REPORT) |        \
   ZOOM_BIT(ZOOM_AUDIO_REPORT) | ZOOM_BIT(ZOOM_SCREEN_REPORT))

DP_INLINE bool zoom_type_in(__u8 type, __u64 types) { return type < 64 && (types >> type & 1); }

DP_INLINE bool zoom_is_media_port(__u16 port) {
  return port >= ZOOM_MEDIA_PORT_FIRST && port <= ZOOM_MEDIA_PORT_LAST;
}

DP_INLINE bool zoom_is_stun_port(__u16 port) {
  return port >= ZOOM_STUN_PORT_FIRST && port <= ZOOM_STUN_PORT_LAST;
}

/* The offset of the message itself. Type 13 is a wrapper only where two of its bytes are zero. */
DP_INLINE __u32 zoom_unwrap(const struct dp_payload* payload, __u32 offset) {
  if (payload_has(payload, offset, 1) && *payload_at(payload, offset) == ZOOM_TIME_WRAPPER) {
    offset += ZOOM_WRAPPER_SIZE;
  }
  const __u8* wrapper = payload_at(payload, offset);
  if (payload_has(payload, offset, ZOOM_WRAPPER_SIZE) && wrapper[0] == ZOOM_SCREEN_WRAPPER &&
      be16(wrapper + ZOOM_SCREEN_WRAPPER_ZEROS_AT) == 0) {
    offset += ZOOM_WRAPPER_SIZE;
  }
  return offset;
}

/* Where RTP starts in the media message at `offset`. */
DP_INLINE __u32 zoom_rtp_offset(const struct dp_payload* payload, __u32 offset) {
  const __u8* message = payload_at(payload, offset);
  return offset + message[ZOOM_HEADER_SIZE_AT] +
         (message[0] == ZOOM_AUDIO ? ZOOM_AUDIO_LENGTH_SIZE : 0);
}

DP_INLINE bool zoom_is_signed(const __u8* message) {
  return be32(message + ZOOM_SIGNATURE_AT) == ZOOM_SIGNATURE &&
         message[ZOOM_HEADER_SIZE_AT] >= ZOOM_MEDIA_MIN_SIZE;
}

/* How sure it is that a Zoom message starts at some offset. */
enum zoom_likeness {
  ZOOM_UNLIKE,
  ZOOM_KNOWN_TYPE, /* one byte fits */
  ZOOM_LIKELY,     /* four bytes fit */
  ZOOM_CERTAIN,    /* the signature, with RTP behind it */
};

DP_STAGE enum zoom_likeness zoom_likeness_at(__u32 offset) {
  const struct dp_workspace* work = dp_work();
  if (!work) {
    return ZOOM_UNLIKE;
  }
  const struct dp_payload* payload = &work->payload;
  if (!payload_has(payload, offset, 1) ||
      !zoom_type_in(*payload_at(payload, offset), ZOOM_MESSAGE_TYPES)) {
    return ZOOM_UNLIKE;
  }
  offset = zoom_unwrap(payload, offset);
  const __u8* message = payload_at(payload, offset);
  if (payload_has(payload, offset, ZOOM_HEADER_SIZE_AT + 1) && zoom_is_signed(message)) {
    const __u32 rtp = zoom_rtp_offset(payload, offset);
    return zoom_type_in(message[0], ZOOM_RTP_TYPES) && payload_has(payload, rtp, RTP_SIZE) &&
                   *payload_at(payload, rtp) >> 6 == RTP_VERSION
               ? ZOOM_CERTAIN
               : ZOOM_LIKELY;
  }
  return payload_has(payload, offset, 4) && be32(message) == ZOOM_RATE_CONTROL_START
             ? ZOOM_LIKELY
             : ZOOM_KNOWN_TYPE;
}
