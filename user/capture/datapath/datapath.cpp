#include "capture/datapath/datapath.hpp"

#include <cstring>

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
  settings.predicts = predicts ? 1 : 0;
  settings.has_remote_networks = remote_networks.prefixes().empty() ? 0 : 1;
  return settings;
}

void deliver_head(const mt_media_record& record, const DatapathOptions& options) {
  static thread_local mt_packet_record packet;
  const auto& head = *reinterpret_cast<const mt_media_head*>(&record + 1);
  const std::uint16_t from = record.header.flow.port[record.header.sender_end];
  const std::uint16_t to = record.header.flow.port[1 - record.header.sender_end];
  const auto stub = std::to_array<int>({0x45, head.dscp << 2, from >> 8, from, to >> 8, to});
  packet.header = record.header;
  packet.header.type = MT_RECORD_PACKET;
  packet.layout = {.payload_length = head.payload_length,
                   .transport_at = 2,
                   .payload_at = stub.size(),
                   .read_bytes = head.size};
  packet.size = stub.size() + head.size;
  std::memcpy(std::ranges::copy(stub, packet.bytes).out, head.bytes, head.size);
  options.on_packet(packet);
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
