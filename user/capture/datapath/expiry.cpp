#include "capture/datapath/expiry.hpp"

namespace mediatap {
namespace {

constexpr Duration kStreamTimeout = 30s;
/// A video player with a full buffer can pause for over a minute.
constexpr Duration kFlowTimeout = 120s;
/// Data can still be on its way after a FIN or RST.
constexpr Duration kClosedTimeout = 10s;
constexpr std::uint64_t kSmallFlowBytes = 100'000;

/// Most flows are a few packets long, so a crowded table lets those go sooner.
Duration small_flow_timeout(std::uint64_t in_use, std::uint64_t capacity) {
  if (in_use > capacity / 8 * 5) {
    return 2s;
  }
  return in_use > capacity / 8 * 3 ? 15s : kFlowTimeout;
}

}  // namespace

void Expiry::start_sweep(Timestamp now, Sweep extent, const DatapathOptions& options, Count flows,
                         Count candidates) {
  last_sweep_ = extent_ == Sweep::kAll ? Timestamp() : now_;  // time may have stepped back
  now_ = now;
  extent_ = extent;
  p2p_timeout_ = options.p2p_timeout;
  small_flow_timeout_ = small_flow_timeout(flows, options.max_flows);
  candidate_timeout_ = candidates > options.max_candidates / 4 ? 1s : kStreamTimeout;
}

bool Expiry::may_lag(const mt_stream& stream) const {
  constexpr Duration kSilent = 1250ms;
  constexpr Duration kCaughtUp = 4s;  // with time for packets that come out of order
  return idle_for(stream.last_ns, kSilent) &&
         last_sweep_ - from_unix_ns(stream.last_ns) < kCaughtUp;
}

bool Expiry::is_due(const mt_flow_key& /*key*/, const mt_flow& flow) const {
  const bool small = flow.role.kind == MT_FLOW_OTHER &&
                     flow.sent[0].ip_bytes + flow.sent[1].ip_bytes < kSmallFlowBytes;
  const Duration timeout = std::min(small ? small_flow_timeout_ : kFlowTimeout,
                                    flow.closed != 0 ? kClosedTimeout : kFlowTimeout);
  return idle_for(std::max({flow.first_ns, flow.sent[0].last_ns, flow.sent[1].last_ns}), timeout);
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

bool Expiry::idle_for(std::uint64_t last_ns, Duration timeout) const {
  return extent_ == Sweep::kAll || now_ - from_unix_ns(last_ns) >= timeout;
}

}  // namespace mediatap
