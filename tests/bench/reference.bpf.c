/* The yardsticks for the datapath: the least that a flow counter and a media tap must do. */
#include <linux/bpf.h>
#include <linux/if_ether.h>
#include <linux/ip.h>
// libbpf's headers need the kernel's types first.
#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#include "mediatap/records.h"

char LICENSE[] SEC("license") = "Dual MIT/GPL";

#define TABLE(key_type)               \
  struct {                            \
    __uint(type, BPF_MAP_TYPE_HASH);  \
    __uint(max_entries, 262144);      \
    __type(key, key_type);            \
    __type(value, struct mt_traffic); \
  }

TABLE(struct mt_flow_key) flows SEC(".maps");
TABLE(struct mt_stream_key) streams SEC(".maps");

struct {
  __uint(type, BPF_MAP_TYPE_RINGBUF);
  __uint(max_entries, 1 << 24);
} records SEC(".maps");

static __always_inline void count(void* table, const void* key, __u32 bytes, __u64 time_ns) {
  struct mt_traffic* traffic = bpf_map_lookup_elem(table, key);
  if (!traffic) {
    const struct mt_traffic first = {.packets = 1, .ip_bytes = bytes, .last_ns = time_ns};
    bpf_map_update_elem(table, key, &first, BPF_NOEXIST);
    return;
  }
  traffic->packets++;
  traffic->ip_bytes += bytes;
  traffic->last_ns = time_ns;
}

/* IPv4 only, but with the key that IPv6 needs too. */
static __always_inline void observe(const void* data, const void* end, int media) {
  const struct ethhdr* ethernet = data;
  const struct iphdr* ip = data + ETH_HLEN;
  if ((const void*)(ip + 1) > end || ethernet->h_proto != bpf_htons(ETH_P_IP)) {
    return;
  }
  const __u32* transport = (const void*)ip + ip->ihl * 4;
  if ((const void*)(transport + 5) > end) {
    return;
  }
  struct mt_stream_key key = {.flow.transport = ip->protocol};
  *(__u32*)&key.flow.address[0].bytes[12] = ip->saddr;
  *(__u32*)&key.flow.address[1].bytes[12] = ip->daddr;
  *(__u32*)key.flow.port = transport[0];
  const __u64 time_ns = bpf_ktime_get_ns();
  count(&flows, &key.flow, bpf_ntohs(ip->tot_len), time_ns);
  if (media) {
    key.ssrc = transport[4];
    count(&streams, &key, bpf_ntohs(ip->tot_len), time_ns);
    struct mt_media_record record = {.header = {.time_ns = time_ns, .flow = key.flow}};
    bpf_ringbuf_output(&records, &record, sizeof(record), BPF_RB_NO_WAKEUP);
  }
}

/*
 * BPF_PROG_TEST_RUN repeats one packet. To make many flows of it, a driver changes its source
 * address each time and then jumps to the program under test.
 */
__u32 flow_count = 1;
__u32 next_flow = 0;

static __always_inline void change_flow(void* data, const void* end) {
  struct iphdr* ip = data + ETH_HLEN;
  if ((void*)(ip + 1) <= end) {
    next_flow = (next_flow + 7919) % flow_count; /* a prime, so that neighbours are not */
    ip->saddr = bpf_htonl(0x0a000001 + next_flow);
  }
}

#define DATA (void*)(long)context->data, (void*)(long)context->data_end
/* NOLINTBEGIN(bugprone-macro-parentheses): an argument is a type. */
#define PROGRAMS(hook, section, context_type, verdict)    \
  struct {                                                \
    __uint(type, BPF_MAP_TYPE_PROG_ARRAY);                \
    __uint(max_entries, 1);                               \
    __type(key, __u32);                                   \
    __type(value, __u32);                                 \
  } hook##_target SEC(".maps");                           \
                                                          \
  SEC(section) int hook##_driver(context_type* context) { \
    change_flow(DATA);                                    \
    bpf_tail_call(context, &hook##_target, 0);            \
    return XDP_ABORTED;                                   \
  }                                                       \
  SEC(section) int hook##_empty(void) { return verdict; } \
  SEC(section) int hook##_bulk(context_type* context) {   \
    observe(DATA, 0);                                     \
    return verdict;                                       \
  }                                                       \
  SEC(section) int hook##_media(context_type* context) {  \
    observe(DATA, 1);                                     \
    return verdict;                                       \
  }
/* NOLINTEND(bugprone-macro-parentheses) */

PROGRAMS(xdp, "xdp.frags", struct xdp_md, XDP_PASS)
PROGRAMS(tc, "tc", struct __sk_buff, -1)
