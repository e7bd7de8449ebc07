/* The XDP and TC entry points. Neither writes to a packet or decides its fate. */
#include <linux/pkt_cls.h>

#include "platform.h"
// The datapath builds on the platform.
#include "mediatap/datapath/datapath.h"

/* MIT, in the form that the kernel accepts as compatible with its own licence. */
char LICENSE[] SEC("license") = "Dual MIT/GPL";

DP_INLINE void observe(struct dp_frame* frame, __u32 length) {
  struct dp_workspace* work = dp_work();
  if (!work) {
    return;
  }
  struct dp_packet* packet = &work->packet;
  if (settings.replay) {
    packet->time_ns = replay.time_ns;
    packet->wire_length = ETHERNET_SIZE + replay.wire_length;
    packet->offset = ETHERNET_SIZE;
    packet->protocol = replay.protocol;
    frame->captured = ETHERNET_SIZE + replay.captured;
  } else {
    packet->time_ns = bpf_ktime_get_ns() + settings.clock_offset_ns;
    packet->wire_length = length;
    packet->offset = 0;
    packet->protocol = ETHERTYPE_ETHERNET;
    frame->captured = smaller(length, MT_VISIBLE_BYTES);
  }
  dp_observe(frame, work);
}

/* "frags" lets drivers take the program on links with jumbo frames. */
SEC("xdp.frags")
int mediatap_xdp(struct xdp_md* context) {
  struct dp_frame frame = {.xdp = context, .is_xdp = true};
  observe(&frame, bpf_xdp_get_buff_len(context));
  return XDP_PASS;
}

/* "Unspecified" lets the programs after this one run. */
SEC("tc")
int mediatap_tc(struct __sk_buff* context) {
  struct dp_frame frame = {.skb = context};
  observe(&frame, context->len);
  return TC_ACT_UNSPEC;
}
