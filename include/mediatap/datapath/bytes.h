/* Reading big-endian fields, addresses and the copied payload. */
#pragma once

#include "mediatap/datapath/platform.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "The datapath is written for little-endian hosts."
#endif

DP_INLINE __u16 be16(const __u8* at) { return __builtin_bswap16(dp_load16(at)); }
DP_INLINE __u32 be32(const __u8* at) { return __builtin_bswap32(dp_load32(at)); }
DP_INLINE __u64 be64(const __u8* at) { return __builtin_bswap64(dp_load64(at)); }

#define GOLDEN_ODD 0x9e3779b97f4a7c15ULL /* 2^64 over the golden ratio, for hashing */

DP_INLINE __u32 smaller(__u32 a, __u32 b) { return a < b ? a : b; }

/* Bytes 8 to 11 of a mapped IPv4 address, as loaded. */
#define IPV4_MAPPED 0xffff0000U

DP_INLINE void address_set_ipv4(struct mt_address* address, const __u8* from) {
  dp_store64(address->bytes, 0);
  dp_store64(address->bytes + 8, (__u64)dp_load32(from) << 32 | IPV4_MAPPED);
}

DP_INLINE void address_set_ipv6(struct mt_address* address, const __u8* from) {
  dp_store64(address->bytes, dp_load64(from));
  dp_store64(address->bytes + 8, dp_load64(from + 8));
}

DP_INLINE bool address_is_ipv4(const struct mt_address* address) {
  return dp_load64(address->bytes) == 0 && dp_load32(address->bytes + 8) == IPV4_MAPPED;
}

/*
 * A key is only ever written and read in whole words. A processor stalls on a load that spans
 * several recent stores, and a key is hashed the moment after it is written.
 */
#define KEY_PORTS_AT 32

/* The first port is the lower half. */
DP_INLINE void key_set_port_pair(struct mt_flow_key* key, __u32 ports,
                                 enum mt_transport transport) {
  dp_store64((__u8*)key + KEY_PORTS_AT, ports | (__u64)transport << 32);
}

DP_INLINE __u32 swap_halves(__u32 word) { return word << 16 | word >> 16; }

/* After its ports. */
DP_INLINE void key_set_uplink(struct mt_flow_key* key, __u8 uplink) {
  __u8* word = (__u8*)key + KEY_PORTS_AT;
  dp_store64(word, dp_load64(word) | (__u64)uplink << 40);
}

DP_INLINE void key_copy(struct mt_flow_key* to, const struct mt_flow_key* from) {
  address_set_ipv6(&to->address[0], from->address[0].bytes);
  address_set_ipv6(&to->address[1], from->address[1].bytes);
  dp_store64((__u8*)to + KEY_PORTS_AT, dp_load64((const __u8*)from + KEY_PORTS_AT));
}

DP_INLINE __u32 other_end(__u32 end) { return dp_bound(end ^ 1, 1); }
DP_INLINE __u64 sender_end(const struct dp_packet* packet) {
  return dp_bound(packet->sender_end, 1);
}
DP_INLINE __u32 client_end(const struct mt_flow* flow) {
  return dp_bound(flow->role.client_end, 1);
}

DP_INLINE bool payload_has(const struct dp_payload* payload, __u32 offset, __u32 size) {
  return offset + size <= payload->captured;
}

/* Safe for DP_HEADER_SIZE bytes; they mean something only where payload_has() says so. */
DP_INLINE const __u8* payload_at(const struct dp_payload* payload, __u32 offset) {
  return payload->bytes + dp_bound(offset, DP_PAYLOAD_SIZE - 1);
}

/* False if the frame, of `captured` bytes, has none of the payload. */
DP_INLINE bool payload_set_lengths(struct dp_payload* payload, __u32 captured, __u32 offset,
                                   __u32 length) {
  if (offset >= captured || length == 0) {
    return false;
  }
  payload->length = length;
  payload->captured = smaller(smaller(length, captured - offset), DP_PAYLOAD_SIZE);
  return true;
}

/* Sets all but the bytes. False if there are none. */
DP_INLINE bool payload_measure(const struct dp_frame* frame, struct dp_payload* payload,
                               __u32 offset, __u32 length) {
  if (!payload_set_lengths(payload, dp_frame_captured(frame), offset, length)) {
    return false;
  }
  payload->has_last_byte = 0;
  const __u8* last =
      dp_settings()->rtp_check_padding ? dp_frame_at(frame, offset + length - 1, 1) : DP_NULL;
  if (last) {
    payload->has_last_byte = 1;
    payload->last_byte = *last;
  }
  return true;
}

DP_INLINE bool payload_load(const struct dp_frame* frame, struct dp_payload* payload, __u32 offset,
                            __u32 length) {
  return payload_measure(frame, payload, offset, length) &&
         dp_frame_copy(frame, offset, payload->bytes, payload->captured);
}
