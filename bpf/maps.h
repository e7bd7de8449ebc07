/* The datapath's maps and variables. The agent sets the sizes before it loads them. */
#pragma once

#include <linux/bpf.h>
// libbpf's headers need the kernel's types first.
#include <bpf/bpf_helpers.h>

#include "mediatap/counters.h"
#include "mediatap/datapath/workspace.h"

/* Entries are allocated as they come, so that memory follows traffic. */
#define TABLE(kind, key_type, value_type) \
  struct {                                \
    __uint(type, kind);                   \
    __uint(map_flags, BPF_F_NO_PREALLOC); \
    __uint(max_entries, 65536);           \
    __type(key, key_type);                \
    __type(value, value_type);            \
  }

#define PER_CPU(value_type)                  \
  struct {                                   \
    __uint(type, BPF_MAP_TYPE_PERCPU_ARRAY); \
    __uint(max_entries, 1);                  \
    __type(key, __u32);                      \
    __type(value, value_type);               \
  }

TABLE(BPF_MAP_TYPE_HASH, struct mt_flow_key, struct mt_flow) mt_flows SEC(".maps");
TABLE(BPF_MAP_TYPE_HASH, struct mt_stream_key, struct mt_stream)
mt_streams SEC(".maps");
TABLE(BPF_MAP_TYPE_HASH, struct mt_stream_key, struct mt_candidate)
mt_candidates SEC(".maps");
TABLE(BPF_MAP_TYPE_HASH, struct mt_flow_key, struct mt_tcp_state)
mt_tcp_states SEC(".maps");
TABLE(BPF_MAP_TYPE_HASH, struct mt_zoom_hint, __u64) mt_zoom_hints SEC(".maps");
TABLE(BPF_MAP_TYPE_LPM_TRIE, struct mt_prefix4, __u8) mt_zoom_nets4 SEC(".maps");
TABLE(BPF_MAP_TYPE_LPM_TRIE, struct mt_prefix6, __u8) mt_zoom_nets6 SEC(".maps");
TABLE(BPF_MAP_TYPE_LPM_TRIE, struct mt_prefix4, __u8) mt_local_nets4 SEC(".maps");
TABLE(BPF_MAP_TYPE_LPM_TRIE, struct mt_prefix6, __u8) mt_local_nets6 SEC(".maps");
TABLE(BPF_MAP_TYPE_LPM_TRIE, struct mt_prefix4, __u8) mt_remote_nets4 SEC(".maps");
TABLE(BPF_MAP_TYPE_LPM_TRIE, struct mt_prefix6, __u8) mt_remote_nets6 SEC(".maps");

PER_CPU(struct mt_counters) mt_counters SEC(".maps");
/* Safe to share: XDP and TC both run with bottom halves off. PREEMPT_RT can break that. */
PER_CPU(struct dp_workspace) mt_workspace SEC(".maps");
PER_CPU(struct mt_packet_record) mt_packet_copy SEC(".maps");

/* Holds the ring buffer `mt_records`, so that the agent can swap it for one of another size. */
struct {
  __uint(type, BPF_MAP_TYPE_ARRAY_OF_MAPS);
  __uint(max_entries, 1);
  __type(key, __u32);
  __array(
      values, struct {
        __uint(type, BPF_MAP_TYPE_RINGBUF);
        __uint(max_entries, 1 << 16);
      });
} mt_ring SEC(".maps");

/* Holds the program `mediatap_tapped`, where packet sockets are used. */
struct {
  __uint(type, BPF_MAP_TYPE_PROG_ARRAY);
  __uint(max_entries, 1);
  __type(key, __u32);
  __type(value, __u32);
} mt_tapped SEC(".maps");

const volatile struct mt_settings settings = {};
struct mt_replay replay = {};
struct mt_link links[MT_MAX_LINKS] = {};

/* Their difference is the flow table's use. Only the agent writes the second. */
__u64 flows_inserted = 0;
__u64 flows_removed = 0;

__u64 streams_started = 0;

__u32 sip_host_pairs[DP_SIP_HOST_PAIRS] = {};
