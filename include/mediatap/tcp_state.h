/* Where the messages of a TCP connection start. Only connections with a framing have an entry. */
#pragma once

#include "mediatap/flow.h"

/* A message is read once this much of it is known: its framing and its RTP header. */
#define MT_MESSAGE_HEAD 128
#define MT_TCP_SPANS 8

/* Sequence numbers that have yet to pass. It is empty if `from` is `to`. */
struct mt_tcp_span {
  __u32 from;
  __u32 to;
  /* If `in_step`, where a message starts. Before `from`, that message's start is in `head`. */
  __u32 boundary;
  __u32 in_step;
  __u8 head[MT_MESSAGE_HEAD];
};

/* One direction. */
struct mt_tcp_sender {
  __u64 last_ns;   /* zero until it has sent data */
  __u32 forgotten; /* up to here, there may be holes that have no span */
  __u32 unread;    /* segments in a row in which no message was found */
  __u32 recent_ssrcs[MT_RECENT_SSRCS];
  /* The first is all that follows the highest byte so far. The others are holes below it. */
  struct mt_tcp_span spans[MT_TCP_SPANS];
};

struct mt_tcp_state {
  struct mt_tcp_sender sent[2];
};
