/*
 * Counting the packet in the media record for its stream, and sending it to the agent.
 *
 * A direction stays on one CPU. Should two meet here all the same, only one of them chooses the
 * usual stream. A packet may then be missing from a count, or be in another's; its record has the
 * key, and still goes to the right stream.
 */
#pragma once

#include "mediatap/datapath/report.h"

DP_INLINE struct mt_usual_stream* usual_stream(struct mt_flow* flow,
                                               const struct dp_packet* packet) {
  return &flow->usual_stream[sender_end(packet)];
}

DP_INLINE __u32 about_milliseconds(__u64 time_ns) {
  return time_ns >> MT_ABOUT_A_MILLISECOND_SHIFT;
}

DP_INLINE bool is_of_this_second(__u32 ms, const struct dp_packet* packet) {
  return (ms ^ about_milliseconds(packet->time_ns)) >>
             (MT_ABOUT_A_SECOND_SHIFT - MT_ABOUT_A_MILLISECOND_SHIFT) ==
         0;
}

/* Returns the size that this adds to the record. */
DP_INLINE __u32 add_head(struct dp_workspace* work) {
  const __u32 size = work->packet.layout.read_bytes;
  if (!(dp_settings()->copy_packets & MT_COPY_ONLY_HEADERS) || size > MT_MEDIA_HEAD_SIZE ||
      size > work->payload.captured) {
    return 0;
  }
  work->media.has_head = 1;
  work->head.payload_length = work->packet.payload_length;
  work->head.size = size;
  work->head.dscp = work->packet.dscp;
  __builtin_memcpy(work->head.bytes, work->payload.bytes, MT_MEDIA_HEAD_SIZE);
  return sizeof(work->head) - MT_MEDIA_HEAD_SIZE + dp_bound(size, 0x7f);
}

/* False if the packet is of another stream, or the first in its second. */
DP_INLINE bool usual_stream_report(struct dp_workspace* work, struct mt_flow* flow) {
  struct mt_usual_stream* usual = usual_stream(flow, &work->packet);
  struct mt_media_record* record = &work->media;
  if (DP_SELDOM(usual->ssrc != record->ssrc || !usual->is_set ||
                !is_of_this_second(usual->last_ms, &work->packet))) {
    return false;
  }
  usual->last_ms = about_milliseconds(work->packet.time_ns);
  usual->payload_bytes += record->rtp.payload_size;
  usual->last_sequence = record->rtp.sequence;
  usual->payload_type = record->rtp.payload_type;
  record->stream_packets = ++usual->packets;
  DP_FORGET(); /* the reverse of the order in which they are set */
  record->stream_number = usual->number;
  fill_header(&record->header, MT_RECORD_MEDIA, &work->packet, flow);
  send_record(&record->header, sizeof(*record) + add_head(work));
  return true;
}

/* Leaves the key in the workspace. */
DP_INLINE struct mt_stream* stream_with(struct dp_workspace* work, __u32 ssrc) {
  key_copy(&work->stream_key.flow, &work->packet.key);
  dp_store64((__u8*)&work->stream_key + sizeof(struct mt_flow_key),
             ssrc | (__u64)work->packet.sender_end << 32);
  return dp_stream_find(&work->stream_key);
}

/* The packet's stream, if it has an entry. An earlier second's usual one goes back to its own. */
DP_INLINE struct mt_stream* stream_find(struct dp_workspace* work, struct mt_flow* flow) {
  struct mt_usual_stream* usual = usual_stream(flow, &work->packet);
  if (usual->is_set && !is_of_this_second(usual->last_ms, &work->packet)) {
    struct mt_stream* earlier = stream_with(work, usual->ssrc);
    if (earlier) {
      mt_stream_catch_up(earlier, usual);
    }
    usual->is_set = 0;
    if (usual->ssrc == work->media.ssrc) {
      return earlier;
    }
  }
  return stream_with(work, work->media.ssrc);
}

/* After stream_find() has found nothing. */
DP_INLINE struct mt_stream* stream_create(struct dp_workspace* work, __u64 first_ns) {
  struct mt_stream stream = {};
  stream.first_ns = first_ns;
  stream.last_ns = first_ns;
  stream.media = work->media.zoom.media;
  stream.number = dp_stream_number();
  dp_stream_insert(&work->stream_key, &stream);
  return dp_stream_find(&work->stream_key);
}

/* The record's header is filled. */
DP_INLINE void stream_send(struct mt_stream* stream, struct mt_media_record* record) {
  stream->last_ns = record->header.time_ns;
  stream->packets++;
  stream->payload_bytes += record->rtp.payload_size;
  stream->last_sequence = record->rtp.sequence;
  stream->payload_type = record->rtp.payload_type;
  record->stream_packets = stream->packets;
  record->stream_number = stream->number;
  send_record(&record->header, sizeof(*record));
}

/* TCP has no usual stream, since a SYN may replace its flow's entry at any time. */
DP_INLINE void stream_report(struct dp_workspace* work, struct mt_flow* flow,
                             struct mt_stream* stream) {
  fill_header(&work->media.header, MT_RECORD_MEDIA, &work->packet, flow);
  stream_send(stream, &work->media);
  struct mt_usual_stream* usual = usual_stream(flow, &work->packet);
  const __u32 last_ms = usual->last_ms;
  if (work->packet.key.transport == MT_UDP && !usual->is_set &&
      !is_of_this_second(last_ms, &work->packet) &&
      __sync_bool_compare_and_swap(&usual->last_ms, last_ms,
                                   about_milliseconds(work->packet.time_ns))) {
    usual->ssrc = work->media.ssrc;
    usual->number = stream->number;
    DP_FORGET();
    usual->packets = stream->packets;
    usual->payload_bytes = stream->payload_bytes;
    DP_FORGET();
    usual->is_set = 1;
  }
}
