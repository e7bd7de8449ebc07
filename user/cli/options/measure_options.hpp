#pragma once

#include <string>
#include <vector>

#include "analysis/options.hpp"
#include "capture/datapath/datapath.hpp"
#include "pipeline/memory.hpp"

namespace mediatap {

/// "50/10", down and up in Mbit/s, as bit/s. One number is both. Throws std::invalid_argument.
std::pair<double, double> parse_link_rate(const std::string& text);

/// What decides which packets are measured, and how.
struct MeasureOptions {
  std::string zoom_networks;
  std::string service_networks;
  std::vector<std::string> local_networks;
  std::vector<std::string> remote_networks;
  double interval_s = 1;
  double p2p_timeout_s = to_seconds(DatapathOptions().p2p_timeout);
  std::uint32_t max_flows = fitted(DatapathOptions().max_flows);
  std::uint32_t max_streams = fitted(DatapathOptions().max_streams);
  std::uint32_t max_candidates = fitted(DatapathOptions().max_candidates);
  std::uint32_t ring_kib = fitted(DatapathOptions().ring_bytes / 1024);
  bool rtp_check_padding = false;
  bool no_streaming = false;
  std::string link_rate;
  AnalysisOptions analysis;

  /// Reads the address list.
  DatapathOptions datapath() const;
};

}  // namespace mediatap
