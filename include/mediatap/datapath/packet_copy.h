/* For `mediatap capture`: sending whole packets of the chosen kinds to the agent. */
#pragma once

#include "mediatap/datapath/flow_table.h"

DP_INLINE bool packet_is_wanted(const struct mt_flow* flow, const struct dp_packet* packet) {
  const __u8 wanted = dp_settings()->copy_packets;
  if (flow_is_zoom(flow->role.kind) ? wanted & MT_COPY_ZOOM
                                    : (wanted & MT_COPY_RTP) && (flow->role.kind == MT_FLOW_RTP ||
                                                                 packet->layout.read_bytes)) {
    return true;
  }
  return (wanted & MT_COPY_ALL_UDP) && packet->key.transport == MT_UDP;
}

/* Of a merged packet, this sends the headers and the one datagram at the packet's offset. */
DP_INLINE void copy_packet(const struct dp_frame* frame, struct dp_packet* packet,
                           const struct mt_flow* flow) {
  struct mt_packet_record* record = dp_settings()->copy_packets ? dp_packet_record() : 0;
  if (!record) {
    return;
  }
  if (packet_is_wanted(flow, packet)) {
    fill_header(&record->header, MT_RECORD_PACKET, packet, flow);
    packet->layout.payload_length = packet->payload_length;
    packet->layout.merged = dp_frame_segment_size(frame) != 0;
    record->layout = packet->layout;
    record->size = dp_frame_copy_packet(frame, record, packet->offset);
    send_record(&record->header, sizeof(*record) - sizeof(record->bytes) +
                                     dp_bound(record->size, MT_MAX_COPY_SIZE - 1));
  }
  packet->layout.read_bytes = 0;
  packet->layout.control_type = MT_RECORD_MEDIA;
  DP_FORGET();
}

/* Before the frame is parsed. */
DP_INLINE void note_frame(struct dp_packet* packet) {
  if (dp_settings()->copy_packets) {
    packet->layout.protocol = packet->protocol;
    packet->layout.wire_length = packet->wire_length;
  }
}
