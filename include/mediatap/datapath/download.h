/*
 * The shape of what a client downloads, from lengths and times alone. The agent decides from it
 * whether a flow is video. A record goes out when a large segment ends, never for a packet.
 */
#pragma once

#include "mediatap/datapath/report.h"

#define DOWNLOAD_PAUSE_NS 1000000000ULL
/* Larger than the acknowledgements of TCP and QUIC, and smaller than any upload. */
#define DOWNLOAD_CHATTER_SIZE 200

DP_STAGE int send_flow(struct mt_flow* flow, enum mt_record_type type) {
  struct dp_workspace* work = dp_work();
  if (work && flow) {
    struct mt_flow_record* record = &work->flow_record;
    fill_header(&record->header, type, &work->packet, flow);
    record->flow = *flow;
    send_record(&record->header, sizeof(*record));
  }
  return 0;
}

/* Before the mark is moved, so that the record shows the segment. */
DP_INLINE void download_end_segment(struct mt_flow* flow) {
  if (mt_open_segment_bytes(&flow->download) >= dp_settings()->segment_bytes) {
    send_flow(flow, MT_RECORD_SEGMENT);
  }
}

/* `packets` is more than one for a merged packet, and `largest` is then its segment size. */
DP_INLINE void download_count(struct mt_flow* flow, const struct dp_packet* packet, __u32 packets,
                              __u32 largest) {
  struct mt_download* download = &flow->download;
  if (packet->sender_end != flow->role.client_end) {
    if (packet->time_ns > download->last_ns + DOWNLOAD_PAUSE_NS) {
      download_end_segment(flow);
      download->bytes_at_pause = download->bytes;
    }
    download->bytes += packet->payload_length;
    download->packets += packets;
    download->last_ns = packet->time_ns;
    return;
  }
  if (largest >= DOWNLOAD_CHATTER_SIZE) {
    download->chatter_bytes += packet->payload_length;
  }
  if (largest >= dp_settings()->request_bytes) { /* Silhouette's Algorithm 1 */
    download_end_segment(flow);
    const __u64 bytes = download->bytes;
    if (bytes - download->bytes_at_request >= dp_settings()->segment_bytes) {
      download->adus++;
      download->bytes_at_adu = bytes;
    }
    download->bytes_at_request = bytes;
  }
}
