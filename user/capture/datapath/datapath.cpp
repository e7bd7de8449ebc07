#include "capture/datapath/datapath.hpp"

namespace mediatap {

mt_settings DatapathOptions::settings() const {
  mt_settings settings{};
  settings.p2p_timeout_ns = static_cast<std::uint64_t>(p2p_timeout.count());
  settings.max_flows = max_flows;
  settings.rtp_confirming_packets =
      static_cast<__u8>(std::min(rtp_min_packets, MT_MOST_CONFIRMING_PACKETS));
  settings.rtp_check_padding = rtp_check_padding ? 1 : 0;
  settings.streaming = streaming ? 1 : 0;
  settings.segment_bytes = segment_bytes;
  settings.request_bytes = request_bytes;
  settings.copy_packets = copy_packets;
  settings.has_remote_networks = remote_networks.prefixes().empty() ? 0 : 1;
  return settings;
}

void add_counters(StatsEvent& stats, const mt_counters& counters) {
  stats.packets_seen += counters.packets_seen;
  stats.packets_zoom += counters.packets_zoom;
  stats.packets_rtp += counters.packets_rtp;
  stats.records_sent += counters.records_sent;
  stats.records_dropped += counters.records_dropped;
  for (std::size_t reason = 0; reason < stats.skipped.size(); ++reason) {
    stats.skipped[reason] += counters.skipped[reason];
  }
}

}  // namespace mediatap
