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

/* `largest` is the payload's length, or the segment size of a merged packet. */
DP_INLINE bool download_is_followed(const struct dp_packet* packet, __u32 largest) {
  return largest && dp_settings()->streaming && !packet->uplink;
}

/* A request, by Silhouette's Algorithm 1, or the first data after a pause. */
DP_INLINE bool download_is_border(const struct mt_flow* flow, const struct dp_packet* packet,
                                  __u32 largest) {
  return packet->sender_end == flow->role.client_end
             ? largest >= dp_settings()->request_bytes
             : packet->time_ns > flow->download.last_ns + DOWNLOAD_PAUSE_NS;
}

DP_INLINE bool download_ends_segment(const struct mt_flow* flow, const struct dp_packet* packet,
                                     __u32 largest) {
  return download_is_border(flow, packet, largest) &&
         mt_open_segment_bytes(&flow->download) >= dp_settings()->segment_bytes;
}

/* `packets` is more than one for a merged packet. `may_report`: it is in the workspace. */
DP_INLINE void download_count(struct mt_flow* flow, const struct dp_packet* packet, __u32 packets,
                              __u32 largest, bool may_report) {
  struct mt_download* download = &flow->download;
  const bool is_from_client = packet->sender_end == flow->role.client_end;
  if (is_from_client && largest >= DOWNLOAD_CHATTER_SIZE) {
    download->chatter_bytes += packet->payload_length;
  }
  if (may_report && download_ends_segment(flow, packet, largest)) {
    send_flow(flow, MT_RECORD_SEGMENT); /* before the marks move, so that it shows the segment */
  }
  /* Asked again. Keeping the first answer takes Linux 6.1's verifier past its test's bound. */
  const bool is_border = download_is_border(flow, packet, largest);
  const __u64 bytes = download->bytes;
  if (!is_from_client) {
    if (is_border) {
      download->bytes_at_pause = bytes;
    }
    download->bytes = bytes + packet->payload_length;
    download->packets += packets;
    download->last_ns = packet->time_ns;
  } else if (is_border) {
    if (bytes - download->bytes_at_request >= dp_settings()->segment_bytes) {
      download->adus++;
      download->bytes_at_adu = bytes;
    }
    download->bytes_at_request = bytes;
  }
}
