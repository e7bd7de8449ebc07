/* Turns one RTP packet into the next of many streams, and sends it. */
#include <linux/bpf.h>
// libbpf's headers need the kernel's types first.
#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

char LICENSE[] SEC("license") = "Dual MIT/GPL";

#define UDP_AT 34
#define RTP_AT 42

__u32 streams = 1;
__u32 sent = 0;

SEC("xdp")
int flood(struct xdp_md* context) {
  __u8* frame = (void*)(long)context->data;
  if (frame + RTP_AT + 12 > (__u8*)(long)context->data_end) {
    return XDP_ABORTED;
  }
  const __u32 stream = sent % streams;
  const __u32 number = sent++ / streams;
  *(__u16*)(frame + UDP_AT) = bpf_htons(1024 + 2 * stream);
  *(__u16*)(frame + UDP_AT + 6) = 0; /* no checksum */
  *(__u16*)(frame + RTP_AT + 2) = bpf_htons(number);
  *(__u32*)(frame + RTP_AT + 4) = bpf_htonl(number * 160);
  *(__u32*)(frame + RTP_AT + 8) = stream + 1;
  return XDP_TX;
}
