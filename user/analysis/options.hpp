#pragma once

#include <functional>

#include "analysis/streaming/silhouette.hpp"
#include "events/event.hpp"

namespace mediatap {

/// The value at which each alert starts.
struct AlertThresholds {
  double loss_percent = 5;
  /// Each side has its own, since a far server is no fault and a slow LAN always is.
  double lan_rtt_ms = 100;
  double wan_rtt_ms = 300;
  double jitter_ms = 30;
  double stall_ms = 500;
};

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
};

struct Tick {
  bool check = false;     ///< a second has passed
  bool report = false;    ///< a reporting interval has passed
  bool last = false;      ///< the input has ended
  bool is_pause = false;  ///< with `last`: only for a while, which a SIP call may outlast
};

/// What every part of the analysis may use.
struct Context {
  AnalysisOptions options;
  EventSink& sink;
  /// A flow offload may take any connection past the monitor, at any time.
  bool is_bypassed = false;
  Timestamp last_report;
};

}  // namespace mediatap
