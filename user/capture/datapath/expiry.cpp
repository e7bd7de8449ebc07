#include "capture/datapath/expiry.hpp"

namespace mediatap {
namespace {

constexpr Duration kStreamTimeout = 30s;

/// Most flows are a few packets long, so a crowded table lets those go sooner.
Duration small_flow_timeout(std::uint64_t in_use, std::uint64_t capacity, Duration usual) {
  if (in_use > capacity / 8 * 5) {
    return 2s;
  }
  return in_use > capacity / 8 * 3 ? 15s : usual;
}

}  // namespace

void Expiry::start_sweep(Timestamp now, Sweep extent, const DatapathOptions& options, Count flows,
                         Count candidates) {
  last_sweep_ = extent_ == Sweep::kAll ? Timestamp() : now_;  // time may have stepped back
  now_ = now;
  extent_ = extent;
  p2p_timeout_ = options.p2p_timeout;
  small_flow_timeout_ = small_flow_timeout(flows, options.max_flows, kFlowTimeout);
  candidate_timeout_ = candidates > options.max_candidates / 4 ? 1s : kStreamTimeout;
}

bool Expiry::may_lag(const mt_stream& stream) const {
  constexpr Duration kSilent = 1250ms;
  constexpr Duration kCaughtUp = 4s;  // with time for packets that come out of order
  return idle_for(stream.last_ns, kSilent) &&
         last_sweep_ - from_unix_ns(stream.last_ns) < kCaughtUp;
}

bool Expiry::is_due(const mt_stream_key& /*key*/, const mt_stream& stream) const {
  return idle_for(stream.last_ns, kStreamTimeout);
}

bool Expiry::is_due(const mt_stream_key& /*key*/, const mt_candidate& candidate) const {
  return idle_for(candidate.last_ns, candidate_timeout_);
}

bool Expiry::is_due(const mt_flow_key& /*key*/, const mt_tcp_state& state) const {
  return idle_for(std::max(state.sent[0].last_ns, state.sent[1].last_ns), kStreamTimeout);
}

bool Expiry::is_due(const mt_zoom_hint& /*hint*/, std::uint64_t seen_ns) const {
  return idle_for(seen_ns, std::max(p2p_timeout_, kStreamTimeout));
}

}  // namespace mediatap
