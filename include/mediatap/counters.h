/* The datapath's account of every packet. The kernel keeps one copy per CPU. */
#pragma once

#include <linux/types.h>

/* Why a packet was not measured. It is forwarded all the same. */
enum mt_skip {
  MT_SKIP_NONE,
  MT_SKIP_NOT_IP,
  MT_SKIP_NOT_TCP_OR_UDP,
  MT_SKIP_TRUNCATED,
  MT_SKIP_MALFORMED,
  MT_SKIP_FRAGMENT,
  MT_SKIP_TOO_DEEP,
  MT_SKIP_SEEN_ELSEWHERE,
  MT_SKIP_FLOW_TABLE_FULL,
  MT_SKIP_STREAM_TABLE_FULL,
  MT_SKIP_CANDIDATE_TABLE_FULL,
  MT_SKIP_ZOOM_UNKNOWN_TYPE,
  MT_SKIP_CAPTURED_TWICE,
  MT_SKIP_BAD_FRAMING,
  MT_SKIP_REASONS,
};

struct mt_counters {
  __u64 packets_seen;
  __u64 packets_zoom;
  __u64 packets_rtp;
  __u64 records_sent;
  __u64 records_dropped;
  __u64 skipped[MT_SKIP_REASONS]; /* by `enum mt_skip` */
};
