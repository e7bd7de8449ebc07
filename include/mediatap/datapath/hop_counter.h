/* Loss on one of Zoom's per-hop sequences. It is counted here because filler sends no record. */
#pragma once

#include "mediatap/datapath/platform.h"

#define HOP_MAX_DROPOUT 3000 /* as in RFC 3550, appendix A.1 */
#define HOP_WINDOW 64
#define HOP_STRAYS_TO_RESTART 8

DP_INLINE void hop_forget_position(struct mt_hop_counter* hop) { hop->seen = 0; }

DP_INLINE void hop_count(struct mt_hop_counter* hop, __u16 sequence) {
  const __u16 ahead = sequence - hop->highest;
  const __u16 behind = hop->highest - sequence;
  hop->received++;
  if (!hop->seen || hop->strays >= HOP_STRAYS_TO_RESTART) {
    hop->seen = ~0ULL; /* nothing before the start is missing */
    hop->highest = sequence;
  } else if (behind < HOP_WINDOW) {
    const __u64 bit = 1ULL << behind;
    if (!(hop->seen & bit)) {
      hop->seen |= bit;
      hop->lost--;
      hop->late++;
    }
  } else if (ahead < HOP_MAX_DROPOUT) {
    hop->seen = ahead < HOP_WINDOW ? hop->seen << ahead | 1 : 1;
    hop->lost += ahead - 1;
    hop->highest = sequence;
  } else {
    hop->strays++;
    return;
  }
  hop->strays = 0;
}
