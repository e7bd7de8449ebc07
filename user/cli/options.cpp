#include "cli/options.hpp"

#include <algorithm>

namespace mediatap {

DatapathOptions MeasureOptions::datapath() const {
  DatapathOptions options;
  options.zoom_networks =
      zoom_networks.empty() ? NetworkList::built_in_zoom() : NetworkList::read(zoom_networks);
  if (options.zoom_networks.prefixes().size() > kMaxNetworks) {
    throw std::runtime_error(zoom_networks + " has more than " + std::to_string(kMaxNetworks) +
                             " networks");
  }
  std::vector<Prefix> local;
  std::ranges::transform(local_networks, std::back_inserter(local), Prefix::parse);
  options.local_networks = NetworkList(std::move(local));
  options.rtp_min_packets = static_cast<std::uint32_t>(analysis.rtp_min_packets);
  options.rtp_check_padding = rtp_check_padding;
  options.streaming = !no_streaming;
  options.segment_bytes = static_cast<std::uint32_t>(analysis.silhouette.segment_bytes);
  options.request_bytes = static_cast<std::uint32_t>(analysis.silhouette.request_bytes);
  options.p2p_timeout = from_seconds(p2p_timeout_s);
  return options;
}

AnalysisOptions Options::analysis() const {
  AnalysisOptions options = measure.analysis;
  options.frame_events = std::ranges::count(output.events, name_of(EventType::kFrame)) > 0;
  options.packet_events = std::ranges::count(output.events, name_of(EventType::kPacket)) > 0;
  return options;
}

}  // namespace mediatap
