#pragma once

#include <functional>

#include "analysis/streaming/silhouette.hpp"
#include "events/call_parts.hpp"
#include "events/problem.hpp"

namespace mediatap {

/// The service whose servers have this address, or nothing. The text must last for ever.
using ServiceAt = std::function<Text(const Address&)>;

struct AnalysisOptions {
  AlertThresholds alerts;
  SilhouetteThresholds silhouette;
  /// How much media the modelled receiver holds back.
  double buffer_ms = 200;
  Count rtp_min_packets = 5;
  bool frame_events = false;
  bool packet_events = false;
  bool identities = false;  ///< name callers and callees
  double link_up_bps = 0;   ///< zero unless stated
  double link_down_bps = 0;
  ServiceAt service_at;  ///< may be empty
  std::vector<std::string> uplinks;
  std::function<bool(const Address&)> is_remote;  ///< may be empty
  /// Each second while a call suffers, if it is set.
  std::function<void(Text call_id, const FindCallParts&)> on_trouble;
};

}  // namespace mediatap
