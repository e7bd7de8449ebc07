/* Which part of a TCP segment is new, so that each message is read once however often it is sent.
 */
#pragma once

#include "mediatap/datapath/bytes.h"

/* No window is as large. A segment this far off starts the direction anew. */
#define TCP_FARTHEST (1U << 26)

DP_INLINE bool tcp_is_before(__u32 a, __u32 b) { return (__s32)(a - b) < 0; }

DP_INLINE struct mt_tcp_span* tcp_span(struct mt_tcp_sender* sender, __u32 index) {
  return &sender->spans[dp_bound(index, MT_TCP_SPANS - 1)];
}

/* The hole that has some of these numbers, or zero. */
DP_STAGE __u32 tcp_find_hole(const struct mt_tcp_sender* sender, __u32 from, __u32 to) {
  for (__u32 i = 1; sender && i < MT_TCP_SPANS; i++) {
    const struct mt_tcp_span* hole = &sender->spans[i];
    if (hole->from != hole->to && tcp_is_before(from, hole->to) && tcp_is_before(hole->from, to)) {
      return i;
    }
  }
  return 0;
}

/* An empty span, or else the oldest hole but `kept`. Those that only the capture has never close.
 */
DP_STAGE __u32 tcp_spare_span(struct mt_tcp_sender* sender, __u32 kept) {
  if (!sender) {
    return 1;
  }
  __u32 oldest = kept == 1 ? 2 : 1;
  for (__u32 i = 1; i < MT_TCP_SPANS; i++) {
    const struct mt_tcp_span* hole = &sender->spans[i];
    if (hole->from == hole->to) {
      return i;
    }
    if (i != kept && tcp_is_before(hole->to, tcp_span(sender, oldest)->to)) {
      oldest = i;
    }
  }
  sender->forgotten = tcp_span(sender, oldest)->to;
  return oldest;
}

/* What the span has before `at` becomes a hole, which keeps its place among the messages. */
DP_STAGE int tcp_split_span(struct mt_tcp_sender* sender, __u32 index, __u32 at) {
  if (sender) {
    struct mt_tcp_span* span = tcp_span(sender, index);
    struct mt_tcp_span* hole = tcp_span(sender, tcp_spare_span(sender, index));
    *hole = *span;
    hole->to = at;
    span->from = at;
    span->in_step &= !tcp_is_before(span->boundary, at);
  }
  return 0;
}

DP_INLINE void tcp_start_sender(struct mt_tcp_sender* sender, __u32 at) {
  sender->forgotten = at;
  for (int i = 0; i < MT_TCP_SPANS; i++) {
    sender->spans[i].from = sender->spans[i].to = at;
  }
  sender->spans[0].in_step = 0;
}

/* Sets the walk to what is new in the segment, which has data. */
DP_STAGE enum mt_tcp_news tcp_claim(struct dp_workspace* work, struct mt_tcp_sender* sender) {
  if (!work || !sender) {
    return MT_TCP_NO_NEWS;
  }
  const __u32 from = work->packet.tcp_sequence;
  const __u32 to = from + work->packet.payload_length;
  struct mt_tcp_span* front = &sender->spans[0];
  if (!sender->last_ns || from - front->from + TCP_FARTHEST > 2 * TCP_FARTHEST) {
    tcp_start_sender(sender, from);
  }
  if (front->from - sender->forgotten > TCP_FARTHEST) { /* or the numbers would wrap past it */
    sender->forgotten = front->from - TCP_FARTHEST;
  }
  sender->last_ns = work->packet.time_ns;
  struct dp_walk* walk = &work->walk;
  walk->span = 0;
  walk->end = to;
  enum mt_tcp_news news = tcp_is_before(front->from, from) ? MT_TCP_OPENS_HOLE : MT_TCP_NO_NEWS;
  if (!tcp_is_before(front->from, to)) {
    walk->span = tcp_find_hole(sender, from, to);
    if (!walk->span) {
      walk->end = front->from;
      return tcp_is_before(from, sender->forgotten) ? MT_TCP_NO_NEWS : MT_TCP_PASSED_BEFORE;
    }
    const __u32 limit = tcp_span(sender, walk->span)->to;
    walk->end = tcp_is_before(to, limit) ? to : limit;
    news = MT_TCP_FILLS_HOLE;
  }
  if (tcp_is_before(tcp_span(sender, walk->span)->from, from)) {
    tcp_split_span(sender, walk->span, from);
  }
  return news;
}
