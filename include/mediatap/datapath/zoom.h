/* Reading the packets of a flow that is known to be Zoom's. */
#pragma once

#include "mediatap/datapath/hop_counter.h"
#include "mediatap/datapath/stream_table.h"
#include "mediatap/datapath/stun.h"
#include "mediatap/datapath/zoom_control.h"

#define DTLS_FIRST_TYPE 20 /* RFC 7983 */
#define DTLS_LAST_TYPE 63

DP_INLINE struct mt_zoom_traffic* zoom_traffic(struct mt_flow* flow,
                                               const struct dp_packet* packet) {
  return &flow->zoom[sender_end(packet)];
}

/* A cut-off message may have taken a number that cannot be read. That is not loss. */
DP_INLINE enum mt_skip zoom_cut_off(struct mt_zoom_traffic* traffic) {
  for (int media = 0; media < MT_MEDIA_KINDS; media++) {
    hop_forget_position(&traffic->by_media[media]);
  }
  return MT_SKIP_TRUNCATED;
}

DP_INLINE void zoom_read_frame_fields(struct mt_zoom_media* zoom, const __u8* message, __u32 rtp) {
  zoom->frame_number = 0;
  zoom->frame_packets = 0;
  zoom->starts_frame = 0;
  if (zoom->media == MT_MEDIA_SCREEN) {
    zoom->starts_frame =
        (rtp_extension(rtp, ZOOM_SCREEN_FRAME_EXTENSION) & ZOOM_SCREEN_FRAME_START) != 0;
  } else if (zoom->media == MT_MEDIA_VIDEO) {
    if (message[ZOOM_HEADER_SIZE_AT] > ZOOM_FRAME_PACKETS_AT) {
      zoom->frame_number = be16(message + ZOOM_FRAME_NUMBER_AT);
      zoom->frame_packets = message[ZOOM_FRAME_PACKETS_AT];
    }
    if (!zoom->frame_packets) {
      zoom->starts_frame =
          (rtp_extension(rtp, ZOOM_VIDEO_FRAME_EXTENSION) >> 8 & ZOOM_VIDEO_FRAME_START) != 0;
    }
  }
}

DP_INLINE enum mt_media zoom_media_of(__u8 type) {
  return type == ZOOM_AUDIO   ? MT_MEDIA_AUDIO
         : type == ZOOM_VIDEO ? MT_MEDIA_VIDEO
                              : MT_MEDIA_SCREEN;
}

DP_INLINE enum mt_skip zoom_read_media(struct dp_workspace* work, struct mt_flow* flow,
                                       __u32 offset, enum mt_media media) {
  const __u64 kind = dp_bound(media, 3);
  if (kind >= MT_MEDIA_KINDS) {
    return MT_SKIP_MALFORMED;
  }
  const struct dp_payload* payload = &work->payload;
  struct mt_zoom_traffic* traffic = zoom_traffic(flow, &work->packet);
  if (!payload_has(payload, offset, ZOOM_MEDIA_MIN_SIZE)) {
    return zoom_cut_off(traffic);
  }
  const __u8* message = payload_at(payload, offset);
  const __u32 rtp = zoom_rtp_offset(payload, offset);
  if (!zoom_is_signed(message) || rtp > payload->length) {
    return MT_SKIP_MALFORMED;
  }
  struct mt_hop_counter* hop = &traffic->by_media[kind];
  hop_count(hop, be16(message + ZOOM_HOP_SEQUENCE_AT), work->packet.time_ns);
  const enum mt_skip skip = rtp_parse(work, rtp, payload->length - rtp, false);
  if (skip) {
    return skip;
  }

  struct mt_media_record* record = &work->media;
  record->zoom.media = media;
  record->zoom.hop_clock_ms = be32(message + ZOOM_HOP_CLOCK_AT);
  record->zoom.hop_lost = traffic->data.received ? traffic->data.lost : hop->lost;
  zoom_read_frame_fields(&record->zoom, message, rtp);
  if (record->rtp.payload_type == ZOOM_FEC_PAYLOAD_TYPE) {
    traffic->fec_bytes += work->packet.ip_length;
  } else {
    traffic->media_bytes += record->rtp.payload_size;
  }

  if (usual_stream_report(work, flow)) {
    return MT_SKIP_NONE;
  }
  struct mt_stream* stream = stream_find(work, flow);
  if (!stream) {
    stream = stream_create(work, work->packet.time_ns);
  }
  if (!stream) {
    return MT_SKIP_STREAM_TABLE_FULL;
  }
  stream_report(work, flow, stream);
  return MT_SKIP_NONE;
}

/* Filler shares the video counter, or the screen's when it comes in the screen's wrapper. */
DP_INLINE enum mt_skip zoom_read_rate_control(struct dp_workspace* work, struct mt_flow* flow,
                                              __u32 offset, bool for_screen) {
  struct mt_zoom_traffic* traffic = zoom_traffic(flow, &work->packet);
  if (!payload_has(&work->payload, offset, ZOOM_FILLER_SEQUENCE_AT + 2)) {
    return zoom_cut_off(traffic);
  }
  const __u8* message = payload_at(&work->payload, offset);
  if (message[ZOOM_SUBTYPE_AT] == ZOOM_FEEDBACK) {
    return send_control(flow, MT_RECORD_ZOOM_FEEDBACK, offset);
  }
  if (message[ZOOM_SUBTYPE_AT] == ZOOM_FILLER) {
    traffic->filler_bytes += work->packet.ip_length;
    hop_count(for_screen ? &traffic->by_media[MT_MEDIA_SCREEN] : &traffic->by_media[MT_MEDIA_VIDEO],
              be16(message + ZOOM_FILLER_SEQUENCE_AT), work->packet.time_ns);
  }
  return MT_SKIP_NONE;
}

DP_INLINE enum mt_skip zoom_read_message(struct dp_workspace* work, struct mt_flow* flow,
                                         __u32 start) {
  const struct dp_payload* payload = &work->payload;
  const __u32 offset = zoom_unwrap(payload, start);
  if (!payload_has(payload, offset, 1)) {
    return zoom_cut_off(zoom_traffic(flow, &work->packet));
  }
  const __u8 type = *payload_at(payload, offset);
  work->packet.layout.read_bytes =
      offset + (type == ZOOM_RATE_CONTROL ? ZOOM_FILLER_SEQUENCE_AT + 2 : 1);
  switch (type) {
    case ZOOM_AUDIO:
    case ZOOM_VIDEO:
    case ZOOM_SCREEN:
      return zoom_read_media(work, flow, offset, zoom_media_of(type));
    case ZOOM_RATE_CONTROL:
      return zoom_read_rate_control(
          work, flow, offset,
          offset > start &&
              *payload_at(payload, offset - ZOOM_WRAPPER_SIZE) == ZOOM_SCREEN_WRAPPER);
    case ZOOM_AUDIO_REPORT:
    case ZOOM_VIDEO_REPORT:
      /* Between peers, nothing else shows that media is sent which does not pass. */
      return flow->role.kind == MT_FLOW_ZOOM_PEER
                 ? send_control(flow, MT_RECORD_RTCP, offset + ZOOM_REPORT_HEADER_SIZE)
                 : MT_SKIP_NONE;
    default:
      return zoom_type_in(type, ZOOM_MESSAGE_TYPES) ? MT_SKIP_NONE : MT_SKIP_ZOOM_UNKNOWN_TYPE;
  }
}

/*
 * Both forms of the data header start with the same byte, and a sequence number can look like a
 * message type. The first message that is clear in one form settles it for the flow.
 */
DP_INLINE enum mt_zoom_form zoom_data_form(struct mt_flow* flow) {
  if (flow->zoom_form != MT_ZOOM_FORM_UNKNOWN) {
    return flow->zoom_form;
  }
  const enum zoom_likeness current = zoom_likeness_at(ZOOM_DATA_SIZE);
  const enum zoom_likeness old = zoom_likeness_at(ZOOM_DATA_SIZE_2019);
  if (current >= ZOOM_LIKELY) {
    flow->zoom_form = MT_ZOOM_FORM_CURRENT;
  } else if (old >= ZOOM_LIKELY) {
    const struct mt_hop_counter unused = {};
    flow->zoom_form = MT_ZOOM_FORM_2019;
    flow->zoom[0].data = unused;
    flow->zoom[1].data = unused;
  }
  return old > current ? MT_ZOOM_FORM_2019 : MT_ZOOM_FORM_CURRENT;
}

/* What a server and its client send beside data. */
DP_INLINE enum mt_skip zoom_read_upkeep(struct dp_workspace* work, struct mt_flow* flow) {
  const __u8 type = work->payload.bytes[0];
  if (stun_has_cookie(&work->payload, 0)) { /* before the hello, which also starts with 1 */
    return send_control(flow, MT_RECORD_STUN, 0);
  }
  if (type == ZOOM_PING || type == ZOOM_PONG) {
    zoom_expect_control(work, flow);
    return send_control(flow, MT_RECORD_ZOOM_PING, 0);
  }
  if (type >= DTLS_FIRST_TYPE && type <= DTLS_LAST_TYPE) {
    flow->has_dtls = 1;
    return MT_SKIP_NONE;
  }
  return type == ZOOM_HELLO || type == ZOOM_HELLO_ANSWER || type == ZOOM_CONTROL
             ? MT_SKIP_NONE
             : MT_SKIP_ZOOM_UNKNOWN_TYPE;
}

DP_INLINE enum mt_skip zoom_read_stun(struct dp_workspace* work, struct mt_flow* flow) {
  const __u32 sender = sender_end(&work->packet);
  if (zoom_is_stun_port(work->packet.key.port[other_end(sender)])) {
    dp_hint_set(zoom_peer_hint(work, sender), work->packet.time_ns);
  }
  return send_control(flow, MT_RECORD_STUN, 0);
}

DP_INLINE enum mt_skip zoom_read(struct dp_workspace* work, struct mt_flow* flow) {
  __u32 start = 0; /* a peer's message has no header */
  if (flow->role.kind == MT_FLOW_ZOOM_SERVER) {
    if (work->payload.bytes[0] != ZOOM_DATA) {
      return zoom_read_upkeep(work, flow);
    }
    start = zoom_data_form(flow) == MT_ZOOM_FORM_2019 ? ZOOM_DATA_SIZE_2019 : ZOOM_DATA_SIZE;
    if (!payload_has(&work->payload, 0, start)) {
      return MT_SKIP_TRUNCATED;
    }
    if (start == ZOOM_DATA_SIZE) {
      hop_count(&zoom_traffic(flow, &work->packet)->data,
                be16(work->payload.bytes + ZOOM_DATA_SEQUENCE_AT), work->packet.time_ns);
    }
  } else if (flow->role.kind != MT_FLOW_ZOOM_PEER) {
    return zoom_read_stun(work, flow);
  }
  return zoom_read_message(work, flow, dp_bound(start, 0xf));
}
