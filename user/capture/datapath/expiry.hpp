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

  /// Inline, since each sweep asks it of every flow.
  bool is_due(const mt_flow_key& /*key*/, const mt_flow& flow) const {
    const std::uint64_t last_ns =
        std::max({flow.first_ns, flow.sent[0].last_ns, flow.sent[1].last_ns});
    if (!idle_for(last_ns, std::min(small_flow_timeout_,
                                    flow.closed != 0 ? kClosedTimeout : kFlowTimeout))) {
      return false;
    }
    const bool small = flow.role.kind == MT_FLOW_OTHER &&
                       flow.sent[0].ip_bytes + flow.sent[1].ip_bytes < kSmallFlowBytes;
    return small || idle_for(last_ns, flow.closed != 0 ? kClosedTimeout : kFlowTimeout);
  }
  bool is_due(const mt_stream_key& key, const mt_stream& stream) const;
  bool is_due(const mt_stream_key& key, const mt_candidate& candidate) const;
  bool is_due(const mt_flow_key& key, const mt_tcp_state& state) const;
  bool is_due(const mt_zoom_hint& hint, std::uint64_t seen_ns) const;

 private:
  /// A video player with a full buffer can pause for over a minute.
  static constexpr Duration kFlowTimeout = 120s;
  /// Data can still be on its way after a FIN or RST.
  static constexpr Duration kClosedTimeout = 10s;
  static constexpr std::uint64_t kSmallFlowBytes = 100'000;

  bool idle_for(std::uint64_t last_ns, Duration timeout) const {
    return extent_ == Sweep::kAll || now_ - from_unix_ns(last_ns) >= timeout;
  }

  Timestamp now_;
  Timestamp last_sweep_;
  Sweep extent_ = Sweep::kAll;
  Duration p2p_timeout_{};
  Duration small_flow_timeout_{};
  Duration candidate_timeout_{};
};

}  // namespace mediatap
