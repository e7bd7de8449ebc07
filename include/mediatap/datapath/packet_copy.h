/* For `capture` and `--keep-packets`: sending packets of the chosen kinds to the agent. */
#pragma once

#include "mediatap/datapath/flow_table.h"

DP_INLINE bool packet_is_wanted(const struct mt_flow* flow, const struct dp_packet* packet) {
  const __u8 wanted = dp_settings()->copy_packets;
  if (packet->signalling && !(wanted & MT_COPY_ALL_UDP)) {
    return false; /* it has a record of its own */
  }
  if (flow_is_zoom(flow->role.kind) ? wanted & MT_COPY_ZOOM
                                    : (wanted & MT_COPY_RTP) && (flow->role.kind == MT_FLOW_RTP ||
                                                                 packet->layout.read_bytes)) {
    return true;
  }
  return (wanted & MT_COPY_ALL_UDP) && packet->key.transport == MT_UDP;
}

/* If the packet is wanted, fills all of its record but the bytes. `size` is then the payload's. */
DP_STAGE int prepare_copy(struct mt_flow* flow, __u32 captured, __u32 segment_size) {
  struct dp_workspace* work = dp_work();
  struct mt_packet_record* record = dp_packet_record();
  if (!work || !record || !flow) {
    return false;
  }
  struct dp_packet* packet = &work->packet;
  const bool wanted = !work->media.has_head && packet_is_wanted(flow, packet);
  if (wanted) {
    fill_header(&record->header, MT_RECORD_PACKET, packet, flow);
    packet->layout.payload_length = packet->payload_length;
    packet->layout.merged = segment_size != 0;
    record->layout = packet->layout;
    record->piece.position = packet->tcp_sequence;
    record->piece.protocol = flow->framing == MT_FRAMING_RTSP ? MT_RTSP : MT_NO_SIGNALLING;
    record->size = smaller(segment_size ? packet->payload_length : captured - packet->offset,
                           MT_MAX_COPY_SIZE - 1 - packet->layout.payload_at);
    if (dp_settings()->copy_packets & MT_COPY_ONLY_HEADERS) {
      record->size = smaller(record->size, packet->layout.read_bytes + 1);
    }
  }
  work->media.has_head = 0;
  packet->layout.read_bytes = 0;
  packet->layout.control_type = MT_RECORD_MEDIA;
  return wanted;
}

DP_STAGE int send_copy(void) {
  struct mt_packet_record* record = dp_packet_record();
  if (record) {
    send_record(&record->header, sizeof(*record) - sizeof(record->bytes) +
                                     dp_bound(record->size, MT_MAX_COPY_SIZE - 1));
  }
  return 0;
}

/* Of a merged packet, this sends the headers and the one datagram at the packet's offset. The
 * verifier walks it once for each datagram, so all that can be is in the two stages. */
DP_INLINE void copy_packet(const struct dp_frame* frame, struct dp_packet* packet,
                           struct mt_flow* flow) {
  if (dp_settings()->copy_packets &&
      prepare_copy(flow, dp_frame_captured(frame), dp_frame_segment_size(frame))) {
    struct mt_packet_record* record = dp_packet_record();
    if (record) {
      record->size = dp_frame_copy_packet(frame, record, &packet->offset);
      send_copy();
    }
  }
  DP_FORGET();
}

/* Before the frame is parsed. */
DP_INLINE void note_frame(struct dp_packet* packet) {
  if (dp_settings()->copy_packets) {
    packet->layout.protocol = packet->protocol;
    packet->layout.start = packet->offset;
    packet->layout.wire_length = packet->wire_length;
  }
}
