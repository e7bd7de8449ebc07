#pragma once

#include "capture/datapath/datapath.hpp"
#include "mediatap/tcp_state.h"

namespace mediatap {

/// Decides which entries a sweep removes, and which it shows. Both datapaths ask it, so they agree.
class Expiry {
 public:
  /// `candidates` may be the count that the last sweep left.
  void start_sweep(Timestamp now, Sweep extent, const DatapathOptions& options, Count flows,
                   Count candidates);

  /// Most flows are silent most of the time, and the analysis has no use for them. It does need a
  /// download's first seconds of silence, in which its last segment ends.
  bool is_awake(const mt_flow& flow) const {
    constexpr Duration kOverlap = 2s;  // for packets that come out of order
    constexpr Duration kAfterDownload = 6s;
    const Duration idle =
        last_sweep_ - from_unix_ns(std::max(flow.sent[0].last_ns, flow.sent[1].last_ns));
    return idle <= kOverlap || (idle <= kAfterDownload && flow.download.bytes > 0);
  }

  /// It has just fallen silent, and so no packet will bring it what its flow's entry has counted.
  bool may_lag(const mt_stream& stream) const;

  bool is_due(const mt_flow_key& key, const mt_flow& flow) const;
  bool is_due(const mt_stream_key& key, const mt_stream& stream) const;
  bool is_due(const mt_stream_key& key, const mt_candidate& candidate) const;
  bool is_due(const mt_flow_key& key, const mt_tcp_state& state) const;
  bool is_due(const mt_zoom_hint& hint, std::uint64_t seen_ns) const;

 private:
  bool idle_for(std::uint64_t last_ns, Duration timeout) const;

  Timestamp now_;
  Timestamp last_sweep_;
  Sweep extent_ = Sweep::kAll;
  Duration p2p_timeout_{};
  Duration small_flow_timeout_{};
  Duration candidate_timeout_{};
};

}  // namespace mediatap
