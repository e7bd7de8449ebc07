/* The RTP header (RFC 3550, section 5.1). */
#pragma once

#include "mediatap/datapath/report.h"

#define RTP_SIZE 12
#define RTP_VERSION 2
#define RTP_EXTENDED 0x10
#define RTP_EXTENSION_HEADER_SIZE 4
#define RTP_PADDED 0x20
#define RTP_MAX_EXTENSIONS 8

/* Where the extension header would be: after the contributing sources. */
DP_INLINE __u32 rtp_fixed_size(const __u8* header) { return RTP_SIZE + (header[0] & 0x0f) * 4; }

DP_INLINE void rtp_copy_prefix(struct mt_rtp_packet* rtp, const struct dp_payload* payload,
                               __u32 offset) {
  if (offset + MT_RTP_PREFIX_SIZE <= payload->captured && rtp->payload_size >= MT_RTP_PREFIX_SIZE) {
    dp_store64(rtp->prefix, dp_load64(payload_at(payload, offset)));
    rtp->prefix_size = MT_RTP_PREFIX_SIZE;
    return;
  }
  __u32 size = 0;
  if (offset < payload->captured) {
    size = smaller(payload->captured - offset, rtp->payload_size);
  }
  const __u64 mask = (1ULL << size * 8) - 1;
  dp_store64(rtp->prefix, dp_load64(payload_at(payload, offset)) & mask);
  rtp->prefix_size = size;
}

/*
 * Reads the RTP packet of `length` bytes at `offset` in the payload into the media record.
 * Where the capture ends before the extension's length, or the sender `may_hide` that and has, the
 * extension counts as payload.
 */
DP_INLINE enum mt_skip rtp_parse(struct dp_workspace* work, __u32 offset, __u32 length,
                                 bool may_hide) {
  if (length < RTP_SIZE) {
    return MT_SKIP_MALFORMED;
  }
  const struct dp_payload* payload = &work->payload;
  if (!payload_has(payload, offset, RTP_SIZE)) {
    return MT_SKIP_TRUNCATED;
  }
  const __u8* header = payload_at(payload, offset);
  __u32 size = rtp_fixed_size(header);
  struct mt_rtp_packet* rtp = &work->media.rtp;
  rtp->profile = 0;
  if (header[0] & RTP_EXTENDED) {
    const __u8* extension = payload_at(payload, offset + size);
    if (payload_has(payload, offset + size, RTP_EXTENSION_HEADER_SIZE) &&
        (!may_hide || be16(extension) == MT_RTP_ONE_BYTE_PROFILE)) {
      rtp->profile = be16(extension);
      size += be16(extension + 2) * 4;
    }
    size += RTP_EXTENSION_HEADER_SIZE;
  }
  if (header[0] >> 6 != RTP_VERSION || size > length) {
    return MT_SKIP_MALFORMED;
  }
  rtp->padded = (header[0] & RTP_PADDED) != 0;
  rtp->marker = header[1] >> 7;
  rtp->payload_type = header[1] & 0x7f;
  rtp->sequence = be16(header + 2);
  rtp->timestamp = be32(header + 4);
  rtp->payload_size = length - size;
  work->media.ssrc = be32(header + 8);
  work->packet.layout.read_bytes = offset + size;
  rtp_copy_prefix(rtp, payload, offset + size);
  return MT_SKIP_NONE;
}

/* The first two bytes of one-byte extension `id` of the RTP packet at `offset`, or zero. */
DP_STAGE __u32 rtp_extension(__u32 offset, __u32 id) {
  const struct dp_workspace* work = dp_work();
  if (!work) {
    return 0;
  }
  const struct dp_payload* payload = &work->payload;
  const __u8* header = payload_at(payload, offset);
  __u32 at = offset + rtp_fixed_size(header);
  if (!(header[0] & RTP_EXTENDED) || !payload_has(payload, at, RTP_EXTENSION_HEADER_SIZE) ||
      be16(payload_at(payload, at)) != MT_RTP_ONE_BYTE_PROFILE) {
    return 0;
  }
  const __u32 end = at + RTP_EXTENSION_HEADER_SIZE + be16(payload_at(payload, at) + 2) * 4;
  at += RTP_EXTENSION_HEADER_SIZE;
  for (int i = 0; i < RTP_MAX_EXTENSIONS && at < end && payload_has(payload, at, 3); i++) {
    const __u8* element = payload_at(payload, at);
    if (element[0] >> 4 == id) {
      return be16(element + 1);
    }
    at += element[0] ? 2 + (element[0] & 0x0f) : 1;
  }
  return 0;
}
