/*
 * All that the datapath asks of its surroundings. bpf/platform.h implements it with maps and
 * helpers, and user/capture/datapath/user_platform.hpp with hash tables. Whoever includes this
 * defines:
 *
 *   DP_INLINE    a function that is folded into its caller
 *   DP_APART     the same in the kernel, where a call is slow. The agent keeps it apart, so that
 *                the short way has all the registers.
 *   DP_STAGE     a function that the verifier checks once, on its own. It returns a scalar and
 *                must assume that its pointer arguments are null.
 *   DP_NULL      the null pointer of its language
 *   DP_SETTINGS  const, and volatile where the compiler must not use the values that it can see
 *   DP_FORGET()  makes the compiler read the workspace again, so that verifier paths merge
 */
#pragma once

#include <stdbool.h>

#include "mediatap/counters.h"
#include "mediatap/datapath/workspace.h"

struct dp_frame;

#define DP_SELDOM(condition) __builtin_expect(!!(condition), 0)

DP_INLINE DP_SETTINGS struct mt_settings* dp_settings(void);
DP_INLINE struct dp_workspace* dp_work(void);
DP_INLINE struct mt_counters* dp_counters(void);
DP_INLINE struct dp_recent_packet* dp_recent_packets(struct dp_workspace* work);

DP_INLINE __u32 dp_frame_captured(const struct dp_frame* frame);
/* For a packet that GRO or GSO has merged: the payload of each segment, and their count if known.
 */
DP_INLINE __u32 dp_frame_segment_size(const struct dp_frame* frame);
DP_INLINE __u32 dp_frame_segments(const struct dp_frame* frame);
/* Null if the bytes were not captured. Valid until the next call. `size` is a constant. */
DP_INLINE const __u8* dp_frame_at(const struct dp_frame* frame, __u32 offset, __u32 size);
/* `size` is 1 to DP_PAYLOAD_SIZE, and the bytes were captured. */
DP_INLINE bool dp_frame_copy(const struct dp_frame* frame, __u32 offset, __u8* to, __u32 size);
/* The same, quicker, and too long for the verifier to walk in a loop. */
DP_INLINE bool dp_frame_copy_unrolled(const struct dp_frame* frame, __u32 offset, __u8* to,
                                      __u32 size);

DP_INLINE struct mt_packet_record* dp_packet_record(void);
/*
 * Copies the headers and `record->size` bytes from `*payload_offset`, and returns their size. By
 * value, the offset would be spilled into half of a stack slot. Linux 6.1's verifier then takes
 * what the slot held before for live, and walks the loop over merged datagrams once for each such
 * value.
 */
DP_INLINE __u32 dp_frame_copy_packet(const struct dp_frame* frame, struct mt_packet_record* record,
                                     const __u32* payload_offset);

/* Unaligned loads in host order. */
DP_INLINE __u16 dp_load16(const __u8* at);
DP_INLINE __u32 dp_load32(const __u8* at);
DP_INLINE __u64 dp_load64(const __u8* at);
DP_INLINE void dp_store64(__u8* at, __u64 value);
/* `value & mask`, in a way that the compiler cannot prove needless and hide from the verifier. */
DP_INLINE __u64 dp_bound(__u64 value, __u32 mask);

/* Insertion leaves an existing entry alone. But for a candidate that has been confirmed, only the
 * agent removes entries. */
DP_INLINE struct mt_flow* dp_flow_find(const struct mt_flow_key* key);
DP_INLINE void dp_flow_insert(const struct mt_flow_key* key, const struct mt_flow* flow);
DP_INLINE __u64 dp_flow_count(void);
DP_INLINE struct mt_stream* dp_stream_find(const struct mt_stream_key* key);
/* Each call gives the next. */
DP_INLINE __u32 dp_stream_number(void);
DP_INLINE void dp_stream_insert(const struct mt_stream_key* key, const struct mt_stream* stream);
DP_INLINE struct mt_candidate* dp_candidate_find(const struct mt_stream_key* key);
DP_INLINE void dp_candidate_insert(const struct mt_stream_key* key,
                                   const struct mt_candidate* candidate);
DP_INLINE void dp_candidate_remove(const struct mt_stream_key* key);
DP_INLINE struct mt_tcp_state* dp_tcp_state_find(const struct mt_flow_key* key);
/* This one replaces an existing entry. */
DP_INLINE void dp_tcp_state_set(const struct mt_flow_key* key, const struct mt_tcp_state* state);
DP_INLINE const __u64* dp_hint_find(const struct mt_zoom_hint* key);
DP_INLINE void dp_hint_set(const struct mt_zoom_hint* key, __u64 time_ns);
/* DP_SIP_HOST_PAIRS words that all CPUs share. */
DP_INLINE __u32* dp_sip_host_pairs(void);
DP_INLINE bool dp_listed(enum mt_network_list list, const struct mt_address* address);

/* False if the queue is full. */
DP_INLINE bool dp_submit(struct mt_record_header* record, __u32 size);
