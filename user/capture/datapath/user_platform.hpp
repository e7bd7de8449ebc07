/// The agent's side of mediatap/datapath/platform.h. Only user_datapath.cpp includes it.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>

#include "capture/datapath/datapath.hpp"
#include "capture/datapath/user_flows.hpp"
#include "mediatap/key_map.hpp"

// Left to itself, GCC keeps small functions apart that each packet passes.
#define DP_INLINE [[gnu::always_inline]] static inline
#define DP_APART [[gnu::noinline]] static
#define DP_STAGE static inline
#define DP_NULL nullptr
#define DP_FORGET()
#define DP_SETTINGS const

#include "mediatap/datapath/platform.h"

namespace mediatap {

/// What the kernel keeps in maps.
struct UserTables {
  DatapathOptions options;
  Observer* observer = nullptr;
  mt_settings settings{};
  mt_counters counters{};

  UserFlows flows;
  KeyMap<mt_stream_key, mt_stream> streams;
  KeyMap<mt_stream_key, mt_candidate> candidates;
  KeyMap<mt_flow_key, mt_tcp_state> tcp_states;
  KeyMap<mt_zoom_hint, __u64> hints;
  __u32 streams_started = 0;
  mt_packet_record packet_record{};
  std::array<__u32, DP_SIP_HOST_PAIRS> sip_host_pairs{};

  /// The tables of the datapath that is running. BPF functions cannot take maps as arguments, so
  /// the shared code has no such parameter.
  static constinit inline thread_local UserTables* current = nullptr;
  /// One for each thread, as the kernel has one for each CPU.
  static constinit inline thread_local dp_workspace workspace{};

  template <class Key, class Value>
  [[gnu::always_inline]] static Value* find(KeyMap<Key, Value>& map, const Key& key) {
    const auto found = map.find(key);
    return found == map.end() ? nullptr : &found->second;
  }

  template <class Key, class Value>
  static void insert(KeyMap<Key, Value>& map, std::size_t capacity, const Key& key,
                     const Value& value) {
    if (map.size() < capacity) {
      map.try_emplace(key, value);
    }
  }

  template <class Integer>
  static Integer load(const __u8* at) {
    Integer value = 0;
    std::memcpy(&value, at, sizeof(value));
    return value;
  }
};

}  // namespace mediatap

using mediatap::UserTables;

struct dp_frame {
  __u32 captured;  // of which no more is parsed
  const __u8* bytes;
  const mediatap::Frame* whole;
};

DP_INLINE const mt_settings* dp_settings() { return &UserTables::current->settings; }
DP_INLINE dp_workspace* dp_work() { return &UserTables::workspace; }
DP_INLINE mt_counters* dp_counters() { return &UserTables::current->counters; }
DP_INLINE dp_recent_packet* dp_recent_packets(dp_workspace* work) { return work->recent; }

DP_INLINE __u32 dp_frame_captured(const dp_frame* frame) { return frame->captured; }

// A capture does not say that a packet was merged.
DP_INLINE __u32 dp_frame_segment_size(const dp_frame* /*frame*/) { return 0; }
DP_INLINE __u32 dp_frame_segments(const dp_frame* /*frame*/) { return 0; }

DP_INLINE const __u8* dp_frame_at(const dp_frame* frame, __u32 offset, __u32 size) {
  if (DP_SELDOM(std::size_t{offset} + size > frame->captured)) {
    return nullptr;
  }
  const __u8* at = &frame->bytes[offset];
  if (at == nullptr) {
    __builtin_unreachable();  // which spares each caller a second test
  }
  return at;
}

DP_INLINE bool dp_frame_copy(const dp_frame* frame, __u32 offset, __u8* to, __u32 size) {
  // Not memcpy(): knowing that the size is small, GCC expands that to a slow string instruction.
  std::memmove(to, &frame->bytes[offset], size);
  return true;
}

DP_INLINE bool dp_frame_copy_unrolled(const dp_frame* frame, __u32 offset, __u8* to, __u32 size) {
  return dp_frame_copy(frame, offset, to, size);
}

DP_INLINE mt_packet_record* dp_packet_record() { return &UserTables::current->packet_record; }

DP_INLINE __u32 dp_frame_copy_packet(const dp_frame* frame, mt_packet_record* record,
                                     const __u32* /*payload_offset*/) {
  const mediatap::Bytes bytes =
      mediatap::ByteView(frame->whole->bytes).first(MT_MAX_COPY_SIZE - 1).bytes();
  std::ranges::copy(bytes, record->bytes);
  return static_cast<__u32>(bytes.size());
}

DP_INLINE __u16 dp_load16(const __u8* at) { return UserTables::load<__u16>(at); }
DP_INLINE __u32 dp_load32(const __u8* at) { return UserTables::load<__u32>(at); }
DP_INLINE __u64 dp_load64(const __u8* at) { return UserTables::load<__u64>(at); }
DP_INLINE void dp_store64(__u8* at, __u64 value) { std::memcpy(at, &value, sizeof(value)); }
DP_INLINE __u64 dp_bound(__u64 value, __u32 mask) { return value & mask; }

DP_INLINE mt_flow* dp_flow_find(const mt_flow_key* key) {
  return UserTables::current->flows.find(*key);
}

DP_INLINE void dp_flow_insert(const mt_flow_key* key, const mt_flow* flow) {
  UserTables& tables = *UserTables::current;
  if (tables.flows.size() < tables.options.max_flows) {
    tables.flows.insert(*key, *flow);
  }
}

DP_INLINE __u64 dp_flow_count() { return UserTables::current->flows.size(); }

DP_INLINE mt_stream* dp_stream_find(const mt_stream_key* key) {
  return UserTables::find(UserTables::current->streams, *key);
}

DP_INLINE __u32 dp_stream_number() { return UserTables::current->streams_started++; }

DP_INLINE void dp_stream_insert(const mt_stream_key* key, const mt_stream* stream) {
  UserTables& tables = *UserTables::current;
  UserTables::insert(tables.streams, tables.options.max_streams, *key, *stream);
}

DP_INLINE mt_candidate* dp_candidate_find(const mt_stream_key* key) {
  return UserTables::find(UserTables::current->candidates, *key);
}

DP_INLINE void dp_candidate_insert(const mt_stream_key* key, const mt_candidate* candidate) {
  UserTables& tables = *UserTables::current;
  UserTables::insert(tables.candidates, tables.options.max_candidates, *key, *candidate);
}

DP_INLINE void dp_candidate_remove(const mt_stream_key* key) {
  UserTables::current->candidates.erase(*key);
}

DP_INLINE mt_tcp_state* dp_tcp_state_find(const mt_flow_key* key) {
  return UserTables::find(UserTables::current->tcp_states, *key);
}

DP_INLINE void dp_tcp_state_set(const mt_flow_key* key, const mt_tcp_state* state) {
  auto& states = UserTables::current->tcp_states;
  if (states.size() < mediatap::kMaxTcpStates || states.contains(*key)) {
    states[*key] = *state;
  }
}

DP_INLINE const __u64* dp_hint_find(const mt_zoom_hint* key) {
  return UserTables::find(UserTables::current->hints, *key);
}

DP_INLINE void dp_hint_set(const mt_zoom_hint* key, __u64 time_ns) {
  auto& hints = UserTables::current->hints;
  if (hints.size() < mediatap::kMaxHints || hints.contains(*key)) {
    hints[*key] = time_ns;
  }
}

DP_INLINE __u32* dp_sip_host_pairs() { return UserTables::current->sip_host_pairs.data(); }

DP_INLINE bool dp_listed(mt_network_list list, const mt_address* address) {
  const auto& options = UserTables::current->options;
  const std::array lists{&options.zoom_networks, &options.local_networks, &options.remote_networks};
  return lists[list]->contains(mediatap::Address(*address));
}

DP_INLINE bool dp_submit(mt_record_header* record, __u32 /*size*/) {
  mediatap::deliver(*record, *UserTables::current->observer, UserTables::current->options);
  return true;
}
