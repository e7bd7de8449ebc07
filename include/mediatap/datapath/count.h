/* Counting a packet in its flow's entry. */
#pragma once

#include "mediatap/datapath/flow_table.h"
#include "mediatap/datapath/twins.h"
#include "mediatap/datapath/zoom_control.h"

/* The payload's length, or that of each segment where GRO or GSO has merged several. */
DP_INLINE __u32 largest_payload(const struct dp_frame* frame, const struct dp_packet* packet) {
  const __u32 size = dp_frame_segment_size(frame);
  return size && size < packet->payload_length ? size : packet->payload_length;
}

DP_INLINE __u32 packets_within(const struct dp_frame* frame, const struct dp_packet* packet) {
  const __u32 size = dp_frame_segment_size(frame);
  if (!size || size >= packet->payload_length) {
    return 1;
  }
  /* A virtual machine's packets come without their count. */
  return dp_frame_segments(frame) ? dp_frame_segments(frame)
                                  : (packet->payload_length + size - 1) / size;
}

/* Whether counting the packet may send a record, for which it must be in the workspace. */
DP_INLINE bool count_may_report(const struct dp_frame* frame, const struct dp_packet* packet,
                                const struct mt_flow* flow) {
  const __u32 largest = largest_payload(frame, packet);
  return (packet->ip_protocol == MT_TCP && zoom_is_watching(flow, packet)) ||
         (download_is_followed(packet, largest) && download_ends_segment(flow, packet, largest));
}

/* `may_report` is a constant, and false only where count_may_report() is. */
DP_INLINE enum mt_skip count_packet(const struct dp_frame* frame, struct dp_workspace* work,
                                    struct mt_counters* counters, const struct dp_packet* packet,
                                    struct mt_flow* flow, bool may_report) {
  if (!packet->has_way && is_twin(frame, work, packet, flow)) {
    return MT_SKIP_CAPTURED_TWICE;
  }
  DP_FORGET();
  const __u32 largest = largest_payload(frame, packet);
  const __u32 packets = packets_within(frame, packet);
  if (packets > 1) {
    counters->packets_seen += packets - 1;
  }
  if (may_report && packet->ip_protocol == MT_TCP && zoom_is_watching(flow, packet)) {
    zoom_watch_tcp(work, flow);
  }
  flow_count(flow, packet, packets);
  if (download_is_followed(packet, largest)) {
    download_count(flow, packet, packets, largest, may_report);
  }
  return MT_SKIP_NONE;
}
