/* The elements of an RTP header extension, in both forms of RFC 8285. */
#pragma once

#include "mediatap/datapath/rtp.h"

/* A browser's first packet of video has nine, and a few bytes of padding. */
#define RTP_MAX_ELEMENTS 16
#define RTP_LAST_ELEMENT 15 /* in the one-byte form, this identifier ends the list */

/* Takes the element at `at` into the media record, if it is short. Returns where the next is. */
DP_STAGE __u32 rtp_read_element(struct dp_workspace* work, __u32 at, __u32 end) {
  if (!work) {
    return end;
  }
  const __u8* element = payload_at(&work->payload, at);
  const __u32 two_bytes = work->media.rtp.profile != MT_RTP_ONE_BYTE_PROFILE;
  const __u32 id = two_bytes ? element[0] : element[0] >> 4;
  const __u32 size = two_bytes ? element[1] : (element[0] & 0x0f) + 1;
  const __u32 next = at + 1 + two_bytes + size;
  if (id == 0) {
    return at + 1;
  }
  if (next > end || (id == RTP_LAST_ELEMENT && !two_bytes)) {
    return end;
  }
  const __u64 row = dp_bound(size - 1, 0x1ff);
  if (row < MT_LONGEST_ELEMENT) {
    __u32* pair = work->media.elements.by_size[row];
    const __u32 value = be32(payload_at(&work->payload, next - size)) >> (32 - 8 * size);
    pair[dp_bound(pair[0] != 0, 1)] = id << 24 | value;
  }
  return next;
}

DP_INLINE void rtp_forget_elements(struct dp_workspace* work) {
  __builtin_memset(&work->media.elements, 0, sizeof(work->media.elements));
}

/* Of the packet at `offset`, which rtp_parse() has read. */
DP_STAGE int rtp_read_elements(struct dp_workspace* work, __u32 offset) {
  if (!work) {
    return 0;
  }
  const struct dp_payload* payload = &work->payload;
  const __u32 end = smaller(work->packet.layout.read_bytes, payload->captured);
  __u32 at = offset + rtp_fixed_size(payload_at(payload, offset)) + RTP_EXTENSION_HEADER_SIZE;
  for (int i = 0; i < RTP_MAX_ELEMENTS && at < end; i++) {
    at = rtp_read_element(work, at, end);
  }
  return 0;
}
