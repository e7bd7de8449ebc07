/*
 * Telling RTP from what only looks like it. One random datagram in four has RTP's version, so a
 * stream must prove itself by sequence numbers that advance. Until then its packets are held in a
 * table of their own, and they are all sent once it has.
 */
#pragma once

#include "mediatap/datapath/rtp_elements.h"
#include "mediatap/datapath/stream_table.h"

#define RTP_MAX_SEQUENCE_STEP 100
#define RTP_MAX_REORDERING 3
/* For voice, whose timestamps vouch for its numbers. A packet holds at least 10 ms at 8 kHz. */
#define RTP_MAX_VOICE_REORDERING 16
#define RTP_SHORTEST_VOICE_TICKS 80
#define RTP_MAX_TIMESTAMP_STEP (1 << 22) /* 46 s of video */

/*
 * A next number earns two points and a small gap one. A miss costs more, and may leave a debt, so
 * that a field which merely wanders, such as a length, does not get there by luck.
 */
#define RTP_POINTS_FOR_NEXT 2
#define RTP_POINTS_FOR_MISS 8
#define RTP_LOWEST_SCORE (-32)

/* Each direction may start this many candidates at once, and then one for every eighth of a second.
 */
#define RTP_CANDIDATE_BURST 64
#define RTP_CANDIDATE_COST_SHIFT 27 /* from nanoseconds */

/* Whether number and timestamp have moved in the same proportion as last time, either way. */
DP_INLINE bool candidate_keeps_step(struct mt_candidate* candidate, __s32 step, __s32 time_step) {
  const __u32 numbers = step < 0 ? -step : step;
  const __u32 ticks = step < 0 ? 0U - time_step : time_step;
  if (numbers == 0 || numbers > RTP_MAX_VOICE_REORDERING) {
    return false;
  }
  const bool keeps =
      candidate->ticks >= RTP_SHORTEST_VOICE_TICKS && ticks == numbers * candidate->ticks;
  candidate->ticks = ticks / numbers;
  return keeps;
}

DP_INLINE __s32 candidate_points(struct mt_candidate* candidate, const struct mt_rtp_packet* rtp) {
  const __s16 step = rtp->sequence - candidate->last_sequence;
  const __s32 time_step = rtp->timestamp - candidate->last_timestamp;
  if (candidate_keeps_step(candidate, step, time_step)) {
    return RTP_POINTS_FOR_NEXT;
  }
  if (step > RTP_MAX_SEQUENCE_STEP || step < -RTP_MAX_REORDERING ||
      time_step > RTP_MAX_TIMESTAMP_STEP || time_step < -RTP_MAX_TIMESTAMP_STEP) {
    return -RTP_POINTS_FOR_MISS;
  }
  if (step == 0) { /* a duplicate, if the rest is the same too */
    return time_step == 0 ? 0 : -RTP_POINTS_FOR_MISS;
  }
  if (step < 0) {
    return -RTP_POINTS_FOR_NEXT;
  }
  return step == 1 ? RTP_POINTS_FOR_NEXT : 1;
}

/* When there is no more room, the newest packet takes the last place. */
DP_INLINE void candidate_hold(struct mt_candidate* candidate, const struct dp_workspace* work) {
  const struct mt_rtp_packet* rtp = &work->media.rtp;
  if (candidate->packets > 0) {
    const __s32 score = candidate->score + candidate_points(candidate, rtp);
    candidate->score = score < RTP_LOWEST_SCORE ? RTP_LOWEST_SCORE : score;
  }
  struct mt_held_packet* held =
      &candidate
           ->held[dp_bound(smaller(candidate->packets, MT_HELD_PACKETS - 1), MT_HELD_PACKETS - 1)];
  held->time_ns = work->packet.time_ns;
  held->rtp = *rtp;
  candidate->packets++;
  candidate->last_ns = work->packet.time_ns;
  candidate->last_sequence = rtp->sequence;
  candidate->last_timestamp = rtp->timestamp;
}

/*
 * An encrypted flow shows a new SSRC in every packet, and soon runs out of credit. It is then
 * cheap, yet not given up: an SSRC that comes a second time is always admitted.
 */
DP_INLINE bool candidate_may_start(struct mt_rtp_search* search, __u32 ssrc, __u64 now_ns) {
  const __u32 now = now_ns >> RTP_CANDIDATE_COST_SHIFT;
  __u32 debt = search->paid_until - now;
  debt = debt <= 2 * RTP_CANDIDATE_BURST ? debt : 0; /* or else it has long been paid */
  if (debt < RTP_CANDIDATE_BURST) {
    search->paid_until = now + debt + 1;
    return true;
  }
  const __u16 folded = ssrc ^ ssrc >> 16;
  __u16* recent = &search->recent_ssrcs[dp_bound(folded, MT_RECENT_SSRCS - 1)];
  const bool repeated = *recent == folded;
  *recent = folded;
  return repeated;
}

DP_INLINE enum mt_skip candidate_confirm(struct mt_candidate* candidate, struct mt_flow* flow,
                                         struct dp_workspace* work) {
  struct mt_stream* stream = stream_create(work, candidate->held[0].time_ns);
  if (!stream) {
    return MT_SKIP_STREAM_TABLE_FULL;
  }
  flow->role.kind = MT_FLOW_RTP;
  fill_header(&work->media.header, MT_RECORD_MEDIA, &work->packet, flow);
  const struct mt_rtp_elements newest = work->media.elements; /* those of the others are not held */
  rtp_forget_elements(work);
  for (__u32 i = 0; i < MT_HELD_PACKETS && i < candidate->packets; i++) {
    if (i == candidate->packets - 1) {
      work->media.elements = newest;
    }
    if (i == MT_HELD_PACKETS - 1) { /* those that found no room count, but are not measured */
      stream->packets += candidate->packets - MT_HELD_PACKETS;
    }
    work->media.header.time_ns = candidate->held[i].time_ns;
    work->media.rtp = candidate->held[i].rtp;
    stream_send(stream, &work->media);
  }
  dp_candidate_remove(&work->stream_key);
  return MT_SKIP_NONE;
}

/* For the packet in the media record, whose stream key is set and has no entry. */
DP_STAGE enum mt_skip rtp_consider(struct mt_flow* flow) {
  struct dp_workspace* work = dp_work();
  if (!work || !flow) {
    return MT_SKIP_MALFORMED;
  }
  struct mt_candidate* candidate = dp_candidate_find(&work->stream_key);
  if (!candidate) {
    if (!candidate_may_start(&flow->rtp_search[sender_end(&work->packet)], work->media.ssrc,
                             work->packet.time_ns)) {
      return MT_SKIP_NONE;
    }
    dp_candidate_insert(&work->stream_key, &work->new_candidate);
    candidate = dp_candidate_find(&work->stream_key);
    if (!candidate) {
      return MT_SKIP_CANDIDATE_TABLE_FULL;
    }
  }
  candidate_hold(candidate, work);
  const __s32 needed = (dp_settings()->rtp_confirming_packets - 1) * RTP_POINTS_FOR_NEXT;
  work->media.is_unproven = candidate->score < needed;
  /* A repair stream may send one packet a minute. Random bytes do not have these profiles. */
  const bool is_vouched_for = flow->role.kind == MT_FLOW_RTP && mt_has_elements(&work->media.rtp);
  return candidate->score >= needed || is_vouched_for ? candidate_confirm(candidate, flow, work)
                                                      : MT_SKIP_NONE;
}
