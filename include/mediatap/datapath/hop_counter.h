/* Loss on one of Zoom's per-hop sequences. It is counted here because filler sends no record. */
#pragma once

#include "mediatap/datapath/bytes.h"

#define HOP_MAX_DROPOUT 3000 /* as in RFC 3550, appendix A.1 */
#define HOP_FASTEST 2500     /* packets a second, which is over 20 Mbit/s */
#define HOP_WINDOW 64
#define HOP_STRAYS_TO_RESTART 8

DP_INLINE void hop_forget_position(struct mt_hop_counter* hop) { hop->seen = 0; }

/* A longer gap is loss too, if the hop was silent for long enough to send it. */
DP_INLINE bool hop_may_have_lost(const struct mt_hop_counter* hop, __u16 ahead, __u8 second) {
  const __u8 silent_seconds = second - hop->second;
  return ahead < HOP_MAX_DROPOUT || (ahead < 0x8000 && ahead < silent_seconds * HOP_FASTEST);
}

DP_INLINE void hop_count(struct mt_hop_counter* hop, __u16 sequence, __u64 time_ns) {
  const __u8 second = time_ns >> MT_ABOUT_A_SECOND_SHIFT;
  const __u16 ahead = sequence - hop->highest;
  const __u16 behind = hop->highest - sequence;
  hop->received++;
  if (DP_SELDOM(!hop->seen || hop->strays >= HOP_STRAYS_TO_RESTART)) {
    hop->seen = ~0ULL; /* nothing before the start is missing */
    hop->highest = sequence;
  } else if (!DP_SELDOM(ahead != 1)) {
    hop->seen = hop->seen << 1 | 1;
    hop->highest = sequence;
  } else if (behind < HOP_WINDOW) {
    const __u64 bit = 1ULL << behind;
    if (!(hop->seen & bit)) {
      hop->seen |= bit;
      hop->lost--;
      hop->late++;
    }
  } else if (hop_may_have_lost(hop, ahead, second)) {
    hop->seen = ahead < HOP_WINDOW ? hop->seen << ahead | 1 : 1;
    hop->lost += ahead - 1;
    hop->highest = sequence;
  } else {
    hop->strays++;
    return;
  }
  hop->strays = 0;
  hop->second = second;
}
