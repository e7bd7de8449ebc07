/* The XDP, TC and packet socket entry points. None writes to a packet or decides its fate. */
#include <linux/if_packet.h>
#include <linux/pkt_cls.h>

#include "platform.h"
// The datapath builds on the platform.
#include "mediatap/datapath/datapath.h"

/* MIT, in the form that the kernel accepts as compatible with its own licence. */
char LICENSE[] SEC("license") = "Dual MIT/GPL";

DP_INLINE const struct mt_link* find_link(__u32 index) {
  for (int i = 0; i < MT_MAX_LINKS && links[i].index; i++) {
    if (links[i].index == index) {
      return &links[i];
    }
  }
  return NULL;
}

DP_INLINE void describe_replayed(struct dp_frame* frame, struct dp_packet* packet) {
  packet->time_ns = replay.time_ns;
  packet->wire_length = ETHERNET_SIZE + replay.wire_length;
  packet->offset = ETHERNET_SIZE;
  packet->protocol = replay.protocol;
  packet->uplink = replay.uplink;
  frame->captured = &packet->captured;
  packet->captured = ETHERNET_SIZE + replay.captured;
}

/* Returns the link, unless the program was attached by other means than the agent. */
DP_INLINE const struct mt_link* describe_live(struct dp_frame* frame, struct dp_packet* packet,
                                              __u32 length, __u32 index, bool leaving) {
  packet->time_ns = bpf_ktime_get_ns() + settings.clock_offset_ns;
  packet->wire_length = length;
  packet->offset = 0;
  packet->protocol = ETHERTYPE_ETHERNET;
  packet->came_by_watched_link = 0;
  frame->captured = &packet->captured;
  packet->captured = length;
  const struct mt_link* link = find_link(index);
  packet->hook = (link ? link->number * 2 : 0) + leaving;
  packet->uplink = link ? link->uplink : 0;
  packet->has_way = link && link->uplink && !link->is_mirror;
  return link;
}

/* "frags" lets drivers take the program on links with jumbo frames. */
SEC("xdp.frags")
int mediatap_xdp(struct xdp_md* context) {
  struct dp_frame frame = {.xdp = context, .is_xdp = true};
  struct dp_workspace* work = dp_work();
  if (!work) {
    return XDP_PASS;
  }
  if (settings.replay) {
    describe_replayed(&frame, &work->packet);
  } else {
    describe_live(&frame, &work->packet, bpf_xdp_get_buff_len(context), context->ingress_ifindex,
                  false);
  }
  dp_observe(&frame, work);
  return XDP_PASS;
}

#define LONGEST_REMNANT 128

/*
 * Without Ethernet, a packet may still start with what is left of other headers: the outer
 * Ethernet on xfrm and vti, or the outer IP and GRE. Only this helper knows where they end.
 *
 * It is no stage, because a global function can take the context only if the kernel has BTF.
 */
static __noinline void skip_to_network_header(struct __sk_buff* skb, struct dp_packet* packet) {
  __u64 wanted = 0;
  if (bpf_skb_load_bytes_relative(skb, 0, &wanted, sizeof(wanted), BPF_HDR_START_NET) != 0) {
    return;
  }
  for (__u32 offset = 0; offset <= LONGEST_REMNANT; offset += 2) {
    __u64 found = 0;
    if (bpf_skb_load_bytes(skb, offset, &found, sizeof(found)) == 0 && found == wanted) {
      packet->offset = offset;
      return;
    }
  }
}

/* Unlike XDP, these hooks also see links without Ethernet, and packets that are being forwarded. */
DP_INLINE void describe_skb(struct dp_frame* frame, struct dp_packet* packet, bool leaving) {
  const struct __sk_buff* skb = frame->skb;
  const struct mt_link* link = describe_live(frame, packet, skb->len, skb->ifindex, leaving);
  if (link && link->without_ethernet) {
    packet->protocol = __builtin_bswap16(skb->protocol);
    skip_to_network_header(frame->skb, packet);
  }
  if (leaving && !packet->uplink) {
    const struct mt_link* origin = find_link(skb->ingress_ifindex);
    packet->came_by_watched_link = origin && !origin->uplink && origin->since_ns < packet->time_ns;
  }
  DP_FORGET();
}

/* "Unspecified" lets the programs after this one run. */
DP_INLINE int observe_tc(struct __sk_buff* context, bool leaving) {
  struct dp_frame frame = {.skb = context};
  struct dp_workspace* work = dp_work();
  if (!work) {
    return TC_ACT_UNSPEC;
  }
  if (settings.replay) {
    describe_replayed(&frame, &work->packet);
  } else {
    describe_skb(&frame, &work->packet, leaving);
  }
  dp_observe(&frame, work);
  return TC_ACT_UNSPEC;
}

SEC("tc")
int mediatap_in(struct __sk_buff* context) { return observe_tc(context, false); }

SEC("tc")
int mediatap_out(struct __sk_buff* context) { return observe_tc(context, true); }

/* A packet socket's filter returns how many bytes the socket is to get. */
#define KEEP_NOTHING 0

SEC("socket")
int mediatap_tapped(struct __sk_buff* context) {
  struct dp_frame frame = {.skb = context, .only_copies = true};
  struct dp_workspace* work = dp_work();
  if (work) {
    describe_skb(&frame, &work->packet, context->pkt_type == PACKET_OUTGOING);
    dp_observe(&frame, work);
  }
  return KEEP_NOTHING;
}

/* A socket's filter must fit into net.core.optmem_max, 20 kB. So these two only pass it on. */
SEC("socket")
int mediatap_tap(struct __sk_buff* context) {
  bpf_tail_call(context, &mt_tapped, 0);
  return KEEP_NOTHING;
}

SEC("socket")
int mediatap_tapout(struct __sk_buff* context) {
  if (context->pkt_type == PACKET_OUTGOING) {
    bpf_tail_call(context, &mt_tapped, 0);
  }
  return KEEP_NOTHING;
}
