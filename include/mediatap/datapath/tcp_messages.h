/*
 * RTP in TCP. Messages span and share segments. Nothing is reassembled: each direction knows where
 * its next message starts, and keeps only a header that a segment has cut in two.
 */
#pragma once

#include "mediatap/datapath/rtp_detect.h"
#include "mediatap/datapath/signalling.h"
#include "mediatap/datapath/tcp_framing.h"
#include "mediatap/datapath/tcp_spans.h"

/* Each turn reads one message, or searches one copy's worth of bytes for the next. */
#define TCP_MAX_TURNS 128
/* Each direction's first packets are examined, and then one in sixteen: a call may be under way. */
#define TCP_FIRST_PACKETS 32
#define TCP_SAMPLE_MASK 15
/* So is any after packets that were this small on average, as keep-alives are. */
#define TCP_IDLE_PACKET_SIZE 100
/* A connection without media is given up after this many segments without a message. */
#define TCP_MOST_UNREAD 16

DP_INLINE __u32* tcp_recent_ssrc(struct mt_tcp_sender* sender, __u32 ssrc) {
  return &sender->recent_ssrcs[dp_bound(ssrc ^ ssrc >> 16, MT_RECENT_SSRCS - 1)];
}

/* Whether a message starts at `at` in the payload. Most segments start with one. */
DP_STAGE int tcp_is_boundary(struct dp_workspace* work, struct mt_tcp_sender* sender, __u32 at) {
  if (!work || !sender) {
    return false;
  }
  const enum mt_framing framing = work->tcp.framing;
  const __u8* start = payload_at(&work->payload, at);
  const enum framing_likeness likeness = framing_likeness(framing, start);
  if (likeness != FRAMING_POSSIBLE) {
    return likeness == FRAMING_CERTAIN;
  }
  const __u32 ssrc = be32(start + dp_bound(framing_header_size(framing), 7) + 8);
  return framing == MT_FRAMING_RTSP || work->walk.offset + at == work->packet.offset ||
         (ssrc && *tcp_recent_ssrc(sender, ssrc) == ssrc);
}

/* Out of step: looks for a message in the copy. */
DP_STAGE int tcp_search(struct dp_workspace* work, struct mt_tcp_sender* sender) {
  if (!work || !sender) {
    return 0;
  }
  const struct dp_walk* walk = &work->walk;
  struct mt_tcp_span* span = tcp_span(sender, walk->span);
  __u32 at = 0;
  for (; at < DP_PAYLOAD_SIZE && at + FRAMING_PROOF_SIZE <= walk->size; at++) {
    if (tcp_is_boundary(work, sender, at)) {
      span->in_step = 1;
      break;
    }
  }
  DP_FORGET();
  span->from += at || span->in_step ? at : walk->size;
  span->boundary = span->from;
  work->tcp.has_unread |= at || !span->in_step;
  return 0;
}

/* The payload holds the start of a message of `size` bytes. */
DP_STAGE int tcp_read_message(struct mt_flow* flow, struct mt_tcp_sender* sender, __u32 size) {
  struct dp_workspace* work = dp_work();
  if (!work || !flow || !sender) {
    return 0;
  }
  struct dp_payload* payload = &work->payload;
  payload->length = size;
  payload->captured = smaller(work->walk.carried + work->walk.size, size);
  payload->has_last_byte = 0;
  work->media.ssrc = 0;
  const __u32 offset =
      flow->framing == MT_FRAMING_TURN ? relay_unwrap() : framing_header_size(flow->framing);
  count_skip(offset == RELAY_MALFORMED ? MT_SKIP_BAD_FRAMING : rtp_read_at(work, flow, offset));
  if (work->media.ssrc) {
    *tcp_recent_ssrc(sender, work->media.ssrc) = work->media.ssrc;
  }
  return 0;
}

/* After the copy that tcp_plan() has asked for. */
DP_STAGE int tcp_take(struct mt_flow* flow, struct mt_tcp_sender* sender) {
  struct dp_workspace* work = dp_work();
  if (!work || !flow || !sender) {
    return 0;
  }
  const struct dp_walk* walk = &work->walk;
  struct mt_tcp_span* span = tcp_span(sender, walk->span);
  if (!span->in_step) {
    return tcp_search(work, sender);
  }
  const __u8* start = work->payload.bytes;
  const __u32 known = walk->carried + walk->size;
  const __u32 size =
      known < FRAMING_SIZE ? FRAMING_SIZE : framing_message_size(flow->framing, start);
  const bool rest_follows =
      span->from + walk->size == walk->end && (!walk->span || walk->end != span->to);
  if (known < smaller(size, MT_MESSAGE_HEAD) && rest_follows) {
    __builtin_memcpy(span->head, start, MT_MESSAGE_HEAD);
    span->from = walk->end;
  } else if (known < FRAMING_SIZE || size == 0) {
    /* RTSP's own requests and answers pass between the media. */
    const bool is_text = flow->framing == MT_FRAMING_RTSP && (start[0] >> 5) == ('A' >> 5);
    if (size == 0 && !is_text && flow->role.kind == MT_FLOW_RTP) {
      count_skip(MT_SKIP_BAD_FRAMING);
    }
    span->in_step = 0;
    span->from += !walk->carried;
    work->tcp.has_unread = 1;
  } else {
    span->boundary += size;
    tcp_read_message(flow, sender, size);
  }
  return 0;
}

/* Moves on to the next message, and says what to copy. False if the segment has no more. */
DP_STAGE int tcp_plan(struct dp_workspace* work, struct mt_tcp_sender* sender, __u32 captured) {
  if (!work || !sender) {
    return false;
  }
  struct dp_walk* walk = &work->walk;
  struct mt_tcp_span* span = tcp_span(sender, walk->span);
  if (span->in_step && tcp_is_before(span->from, span->boundary)) {
    span->from = tcp_is_before(span->boundary, walk->end) ? span->boundary : walk->end;
  }
  walk->offset = work->packet.offset + (span->from - work->packet.tcp_sequence);
  if (span->from == walk->end || walk->offset >= captured) {
    return false;
  }
  walk->carried = span->in_step ? span->from - span->boundary : 0;
  walk->size = smaller(smaller(walk->end - span->from, captured - walk->offset),
                       DP_PAYLOAD_SIZE - walk->carried);
  if (walk->carried) {
    __builtin_memcpy(work->payload.bytes, span->head, MT_MESSAGE_HEAD);
  }
  return true;
}

/* Passes over what the capture or the turns did not reach. */
DP_STAGE int tcp_finish(struct mt_flow* flow, struct mt_tcp_sender* sender) {
  struct dp_workspace* work = dp_work();
  if (!work || !flow || !sender) {
    return 0;
  }
  struct mt_tcp_span* span = tcp_span(sender, work->walk.span);
  if (span->from != work->walk.end) {
    span->from = work->walk.end;
    span->in_step &= !tcp_is_before(span->boundary, span->from);
    work->tcp.has_unread |= !span->in_step;
  }
  sender->unread =
      work->tcp.has_unread ? sender->unread + 1 : sender->unread - (sender->unread > 0);
  if (sender->unread > TCP_MOST_UNREAD && flow->role.kind == MT_FLOW_OTHER) {
    flow->framing = MT_FRAMING_NONE;
  }
  /* For `mediatap capture`, which keeps none of a segment's payload where it hides addresses. */
  work->packet.layout.read_bytes = 1;
  work->packet.layout.control_type = MT_RECORD_MEDIA;
  return 0;
}

DP_INLINE void tcp_walk(const struct dp_frame* frame, struct dp_workspace* work,
                        struct mt_flow* flow, struct mt_tcp_sender* sender) {
  work->tcp.news = tcp_claim(work, sender);
  for (int i = 0; i < TCP_MAX_TURNS && tcp_plan(work, sender, dp_frame_captured(frame)); i++) {
    __u8* to = work->payload.bytes + dp_bound(work->walk.carried, MT_MESSAGE_HEAD - 1);
    if (!dp_frame_copy(frame, work->walk.offset, to, work->walk.size)) {
      break;
    }
    tcp_take(flow, sender);
  }
  tcp_finish(flow, sender);
}

DP_STAGE int tcp_adopt(struct mt_flow* flow, enum mt_framing framing) {
  struct dp_workspace* work = dp_work();
  if (work && flow) {
    flow->framing = framing;
    framing_choose_client(&flow->role, &work->packet.key);
    dp_tcp_state_set(&work->packet.key, &work->new_tcp_state);
  }
  return 0;
}

/* A message that is only possible must end with the segment, or be followed by another. */
DP_INLINE void tcp_find_framing(const struct dp_frame* frame, struct dp_workspace* work,
                                struct mt_flow* flow) {
  const struct dp_packet* packet = &work->packet;
  const __u8* start = dp_frame_at(frame, packet->offset, 8);
  if (!start) {
    return;
  }
  const __u32 skipped = keep_alive_size(start);
  if (!(skipped || framing_may_start_with(start) || signalling_may_start_with(start) ||
        other_method_size(dp_load32(start))) ||
      !payload_load(frame, &work->payload, packet->offset + skipped,
                    packet->payload_length - skipped)) {
    return;
  }
  if (!flow->signalling) {
    flow->signalling = signalling_guess(work);
  }
  const enum mt_framing framing =
      flow->signalling == MT_SIP || skipped ? MT_FRAMING_NONE : framing_guess(work);
  if (!framing) {
    return;
  }
  const __u32 size = framing_message_size(framing, work->payload.bytes);
  if (framing != MT_FRAMING_RTSP && size != packet->payload_length) {
    const __u8* next = size + FRAMING_PROOF_SIZE <= packet->payload_length
                           ? dp_frame_at(frame, packet->offset + size, FRAMING_PROOF_SIZE)
                           : DP_NULL;
    if (!next || !framing_likeness(framing, next)) {
      return;
    }
  }
  tcp_adopt(flow, framing);
}

/* Whether to look for a framing in this segment, which has been counted. */
DP_INLINE bool tcp_is_sampled(const struct mt_flow* flow, const struct dp_packet* packet) {
  const struct mt_traffic* sent = &flow->sent[sender_end(packet)];
  return packet->payload_length >= FRAMING_PROOF_SIZE &&
         (sent->packets <= TCP_FIRST_PACKETS || !(sent->packets & TCP_SAMPLE_MASK) ||
          sent->ip_bytes <= packet->payload_length + sent->packets * TCP_IDLE_PACKET_SIZE);
}

/* For every segment that is not Zoom's, after it has been counted. */
DP_INLINE void tcp_read(const struct dp_frame* frame, struct dp_workspace* work,
                        struct mt_flow* flow) {
  const struct dp_packet* packet = &work->packet;
  if (!flow->framing) {
    if (!tcp_is_sampled(flow, packet)) {
      return;
    }
    tcp_find_framing(frame, work, flow);
    DP_FORGET();
    if (!flow->framing) {
      return;
    }
  }
  work->tcp.framing = flow->framing;
  work->tcp.news = MT_TCP_NO_NEWS;
  work->tcp.has_unread = 0;
  if (packet->payload_length) {
    struct mt_tcp_state* state = dp_tcp_state_find(&packet->key);
    if (!state) { /* it has expired in a pause */
      dp_tcp_state_set(&packet->key, &work->new_tcp_state);
      state = dp_tcp_state_find(&packet->key);
    }
    if (state) {
      tcp_walk(frame, work, flow, &state->sent[sender_end(packet)]);
    } else {
      count_skip(MT_SKIP_CANDIDATE_TABLE_FULL);
    }
  }
  DP_FORGET();
  if (flow->role.kind == MT_FLOW_RTP) {
    send_tcp(work, flow);
  }
}
