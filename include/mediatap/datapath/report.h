/* Sending records, and counting what could not be measured or sent. */
#pragma once

#include "mediatap/datapath/transport.h"

DP_INLINE void count_skip(enum mt_skip reason) {
  struct mt_counters* counters = reason ? dp_counters() : DP_NULL;
  const __u64 index = dp_bound(reason, 0xff);
  if (counters && index < MT_SKIP_REASONS) {
    counters->skipped[index]++;
  }
}

DP_INLINE void fill_header(struct mt_record_header* header, enum mt_record_type type,
                           const struct dp_packet* packet, const struct mt_flow* flow) {
  header->time_ns = packet->time_ns;
  key_copy(&header->flow, &packet->key);
  header->role = flow->role;
  header->type = type;
  header->sender_end = packet->sender_end;
}

DP_INLINE void send_record(struct mt_record_header* record, __u32 size) {
  struct mt_counters* counters = dp_counters();
  if (!counters) {
    return;
  }
  if (dp_submit(record, size)) {
    counters->records_sent++;
  } else {
    counters->records_dropped++;
  }
}

DP_INLINE void send_tcp(struct dp_workspace* work, const struct mt_flow* flow) {
  const struct dp_packet* packet = &work->packet;
  struct mt_tcp_record* record = &work->tcp;
  fill_header(&record->header, MT_RECORD_TCP, packet, flow);
  record->sequence = packet->tcp_sequence;
  record->acknowledged = packet->tcp_acknowledged;
  record->length = packet->payload_length + ((packet->tcp_flags & (TCP_SYN | TCP_FIN)) != 0);
  record->acknowledges = (packet->tcp_flags & TCP_ACK) != 0;
  record->closes = (packet->tcp_flags & (TCP_FIN | TCP_RST)) != 0;
  send_record(&record->header, sizeof(*record));
}

/* Sends the payload, whose message starts at `start`, for the agent to read. */
DP_STAGE enum mt_skip send_control(struct mt_flow* flow, enum mt_record_type type, __u32 start) {
  struct dp_workspace* work = dp_work();
  if (!work || !flow) {
    return MT_SKIP_MALFORMED;
  }
  struct mt_control_record* record = &work->control;
  fill_header(&record->header, type, &work->packet, flow);
  __builtin_memcpy(record->bytes, work->payload.bytes, sizeof(record->bytes));
  work->packet.layout.read_bytes = work->payload.captured;
  work->packet.layout.control_at = start;
  work->packet.layout.control_type = type;
  record->start = start;
  record->end = work->payload.captured;
  send_record(&record->header, sizeof(*record));
  return MT_SKIP_NONE;
}
