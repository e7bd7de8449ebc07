/* The kernel's side of mediatap/datapath/platform.h. */
#pragma once

#include "maps.h"

#define DP_INLINE static __always_inline
#define DP_APART DP_INLINE
#define DP_STAGE __noinline
#define DP_NULL NULL
#define DP_SETTINGS const volatile
#define DP_FORGET() asm volatile("" ::: "memory")

#include "mediatap/datapath/bytes.h"

#define MAX_DIRECT_OFFSET 0xfff
#define BLOCK_SIZE 32

/* One of the two contexts is set. Which one is known when the entry point is compiled. */
struct dp_frame {
  struct xdp_md* xdp;
  struct __sk_buff* skb;
  bool is_xdp;
  bool only_copies; /* a packet socket's filter may not point into the packet */
  __u32* captured;  /* in the workspace, or each path would leave the verifier another range */
};

DP_INLINE const volatile struct mt_settings* dp_settings(void) { return &settings; }

/* Such keys fill a stack slot, for the reason given at dp_frame_copy_packet(). */
DP_INLINE struct dp_workspace* dp_work(void) {
  const __u64 only = 0;
  return bpf_map_lookup_elem(&mt_workspace, &only);
}

DP_INLINE struct mt_counters* dp_counters(void) {
  const __u64 only = 0;
  return bpf_map_lookup_elem(&mt_counters, &only);
}

/* A replay runs on whichever CPU its process has, so it always uses the first one's. */
DP_INLINE struct dp_recent_packet* dp_recent_packets(struct dp_workspace* work) {
  const __u64 only = 0;
  if (settings.replay) {
    work = bpf_map_lookup_percpu_elem(&mt_workspace, &only, 0);
  }
  return work ? work->recent : NULL;
}

/* Not volatile: a bound that is used twice is then worked out once. */
DP_INLINE __u64 dp_bound(__u64 value, __u32 mask) {
  asm("" : "+r"(value));
  value &= mask;
  asm("" : "+r"(value));
  return value;
}

DP_INLINE __u32 dp_frame_captured(const struct dp_frame* frame) { return *frame->captured; }

DP_INLINE __u32 dp_frame_segment_size(const struct dp_frame* frame) {
  return frame->is_xdp ? 0 : frame->skb->gso_size;
}

DP_INLINE __u32 dp_frame_segments(const struct dp_frame* frame) {
  return frame->is_xdp ? 0 : frame->skb->gso_segs;
}

DP_INLINE bool load_bytes(const struct dp_frame* frame, __u32 offset, __u8* to, __u64 size) {
  return (frame->is_xdp ? bpf_xdp_load_bytes(frame->xdp, offset, to, size)
                        : bpf_skb_load_bytes(frame->skb, offset, to, size)) == 0;
}

/* Left to itself, the compiler may keep the member's address, which the verifier forbids. */
#define CONTEXT_POINTER(context, member)                                          \
  ({                                                                              \
    const __u8* pointer;                                                          \
    asm("%0 = *(u32 *)(%1 + %2)"                                                  \
        : "=r"(pointer)                                                           \
        : "r"(context), "i"(__builtin_offsetof(__typeof__(*(context)), member))); \
    pointer;                                                                      \
  })

DP_INLINE const __u8* linear_start(const struct dp_frame* frame) {
  return frame->is_xdp ? CONTEXT_POINTER(frame->xdp, data) : CONTEXT_POINTER(frame->skb, data);
}

DP_INLINE const __u8* linear_end(const struct dp_frame* frame) {
  return frame->is_xdp ? CONTEXT_POINTER(frame->xdp, data_end)
                       : CONTEXT_POINTER(frame->skb, data_end);
}

/* Null unless the bytes are in the linear data. `size` is a constant. */
DP_INLINE const __u8* in_place(const struct dp_frame* frame, __u32 offset, __u32 size) {
  if (frame->only_copies) {
    return NULL;
  }
  const __u8* at = linear_start(frame) + dp_bound(offset, MAX_DIRECT_OFFSET);
  return offset <= MAX_DIRECT_OFFSET && at + size <= linear_end(frame) ? at : NULL;
}

DP_INLINE void copy_block(__u8* to, const __u8* from) {
#pragma unroll
  for (int at = 0; at < BLOCK_SIZE; at += 8) {
    dp_store64(to + at, dp_load64(from + at));
  }
}

DP_INLINE bool dp_frame_copy(const struct dp_frame* frame, __u32 offset, __u8* to, __u32 size) {
  return load_bytes(frame, offset, to, dp_bound(size - 1, DP_PAYLOAD_SIZE - 1) + 1);
}

/* Calling the helper costs as much as the copy. The last block overlaps the one before it. */
DP_INLINE bool dp_frame_copy_unrolled(const struct dp_frame* frame, __u32 offset, __u8* to,
                                      __u32 size) {
  /* Less than a block wraps round to beyond the last one. */
  const __u64 last_at = dp_bound(size - BLOCK_SIZE, DP_PAYLOAD_SIZE - 1);
  const __u8* last = in_place(frame, offset + last_at, BLOCK_SIZE);
  if (last_at > DP_PAYLOAD_SIZE - BLOCK_SIZE || !last) {
    return dp_frame_copy(frame, offset, to, size);
  }
  copy_block(to + last_at, last);
  const __u8* from = in_place(frame, offset, BLOCK_SIZE);
  const __u8* end = linear_end(frame);
#pragma unroll
  for (__u32 at = 0; at < DP_PAYLOAD_SIZE - BLOCK_SIZE; at += BLOCK_SIZE) {
    if (!from || at >= last_at || from + at + BLOCK_SIZE > end) {
      break;
    }
    copy_block(to + at, from + at);
  }
  return true;
}

DP_INLINE struct mt_packet_record* dp_packet_record(void) {
  const __u64 only = 0;
  return bpf_map_lookup_elem(&mt_packet_copy, &only);
}

DP_INLINE __u32 dp_frame_copy_packet(const struct dp_frame* frame, struct mt_packet_record* record,
                                     const __u32* payload_offset) {
  const __u64 headers = dp_bound(record->layout.payload_at - 1, MT_MAX_COPIED_HEADERS - 1) + 1;
  if (!load_bytes(frame, 0, record->bytes, headers) ||
      (record->size && !load_bytes(frame, *payload_offset, record->bytes + headers,
                                   dp_bound(record->size - 1, MT_MAX_COPY_SIZE - 1) + 1))) {
    return 0;
  }
  DP_FORGET();
  const __u32 payload_at = record->layout.payload_at;
  return payload_at <= MT_MAX_COPIED_HEADERS ? payload_at + record->size : 0;
}

/* A header outside the linear data is copied. Pulling it in would change the packet's layout. */
DP_INLINE const __u8* dp_frame_at(const struct dp_frame* frame, __u32 offset, __u32 size) {
  if (offset + size > *frame->captured) {
    return NULL;
  }
  const __u8* at = in_place(frame, offset, size);
  if (__builtin_expect(at != NULL, true)) {
    return at;
  }
  struct dp_workspace* work = dp_work();
  return work && load_bytes(frame, offset, work->header, size) ? work->header : NULL;
}

/*
 * Where the processor needs aligned access, the verifier demands proof of it, and a header can lie
 * at any offset. The build for such kernels therefore moves words byte by byte.
 */
#ifdef STRICT_ALIGNMENT
#define ANYWHERE(type) type __attribute__((aligned(1)))
#else
#define ANYWHERE(type) type
#endif
typedef ANYWHERE(__u16) word16;
typedef ANYWHERE(__u32) word32;
typedef ANYWHERE(__u64) word64;

DP_INLINE __u16 dp_load16(const __u8* at) { return *(const word16*)at; }
DP_INLINE __u32 dp_load32(const __u8* at) { return *(const word32*)at; }
DP_INLINE __u64 dp_load64(const __u8* at) { return *(const word64*)at; }
DP_INLINE void dp_store64(__u8* at, __u64 value) { *(word64*)at = value; }

DP_INLINE struct mt_flow* dp_flow_find(const struct mt_flow_key* key) {
  return bpf_map_lookup_elem(&mt_flows, key);
}

DP_INLINE void dp_flow_insert(const struct mt_flow_key* key, const struct mt_flow* flow) {
  if (bpf_map_update_elem(&mt_flows, key, flow, BPF_NOEXIST) == 0) {
    __sync_fetch_and_add(&flows_inserted, 1);
  }
}

DP_INLINE __u64 dp_flow_count(void) { return flows_inserted - flows_removed; }

DP_INLINE __u32 dp_stream_number(void) { return __sync_fetch_and_add(&streams_started, 1); }

DP_INLINE struct mt_stream* dp_stream_find(const struct mt_stream_key* key) {
  return bpf_map_lookup_elem(&mt_streams, key);
}

DP_INLINE void dp_stream_insert(const struct mt_stream_key* key, const struct mt_stream* stream) {
  bpf_map_update_elem(&mt_streams, key, stream, BPF_NOEXIST);
}

DP_INLINE struct mt_candidate* dp_candidate_find(const struct mt_stream_key* key) {
  return bpf_map_lookup_elem(&mt_candidates, key);
}

DP_INLINE void dp_candidate_insert(const struct mt_stream_key* key,
                                   const struct mt_candidate* candidate) {
  bpf_map_update_elem(&mt_candidates, key, candidate, BPF_NOEXIST);
}

DP_INLINE void dp_candidate_remove(const struct mt_stream_key* key) {
  bpf_map_delete_elem(&mt_candidates, key);
}

DP_INLINE struct mt_tcp_state* dp_tcp_state_find(const struct mt_flow_key* key) {
  return bpf_map_lookup_elem(&mt_tcp_states, key);
}

DP_INLINE void dp_tcp_state_set(const struct mt_flow_key* key, const struct mt_tcp_state* state) {
  bpf_map_update_elem(&mt_tcp_states, key, state, BPF_ANY);
}

DP_INLINE const __u64* dp_hint_find(const struct mt_zoom_hint* key) {
  return bpf_map_lookup_elem(&mt_zoom_hints, key);
}

DP_INLINE void dp_hint_set(const struct mt_zoom_hint* key, __u64 time_ns) {
  bpf_map_update_elem(&mt_zoom_hints, key, &time_ns, BPF_ANY);
}

DP_INLINE __u32* dp_sip_host_pairs(void) { return sip_host_pairs; }

/* Opaque, or the compiler tests two results at once with an OR of pointers, which is illegal. */
DP_INLINE bool holds(void* map, const void* key) {
  return dp_bound(bpf_map_lookup_elem(map, key) != NULL, 1);
}

DP_INLINE void* trie_of(enum mt_network_list list, bool is_ipv4) {
  if (list == MT_ZOOM_NETWORKS) {
    return is_ipv4 ? (void*)&mt_zoom_nets4 : (void*)&mt_zoom_nets6;
  }
  if (list == MT_LOCAL_NETWORKS) {
    return is_ipv4 ? (void*)&mt_local_nets4 : (void*)&mt_local_nets6;
  }
  return is_ipv4 ? (void*)&mt_remote_nets4 : (void*)&mt_remote_nets6;
}

DP_INLINE bool dp_listed(enum mt_network_list list, const struct mt_address* address) {
  if (address_is_ipv4(address)) {
    struct mt_prefix4 key = {.length = 32};
    __builtin_memcpy(key.bytes, address->bytes + 12, sizeof(key.bytes));
    return holds(trie_of(list, true), &key);
  }
  struct mt_prefix6 key = {.length = 128};
  __builtin_memcpy(key.bytes, address->bytes, sizeof(key.bytes));
  return holds(trie_of(list, false), &key);
}

/* No wake-up: the agent empties the ring on a timer, which costs far less than one per packet. */
DP_INLINE bool dp_submit(struct mt_record_header* record, __u32 size) {
  const __u64 only = 0;
  void* ring = bpf_map_lookup_elem(&mt_ring, &only);
  return ring && bpf_ringbuf_output(ring, record, size, BPF_RB_NO_WAKEUP) == 0;
}
