/// The command line, as plain values.
#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "analysis/options.hpp"
#include "capture/datapath/datapath.hpp"
#include "capture/live/live_source.hpp"
#include "capture/recorder/media_recorder.hpp"
#include "cli/memory.hpp"
#include "events/event.hpp"
#include "history/call_query.hpp"
#include "history/history_options.hpp"
#include "output/privacy/crypto_pan.hpp"

namespace mediatap {

/// The command was called wrongly. It ends the program with status 2.
class UsageError : public std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// "50/10", down and up in Mbit/s, as bit/s. One number is both. Throws std::invalid_argument.
std::pair<double, double> parse_link_rate(const std::string& text);

/// What decides which packets are measured, and how.
struct MeasureOptions {
  std::string zoom_networks;
  std::string service_networks;
  std::vector<std::string> local_networks;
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

struct OutputOptions {
  std::string destination = "-";
  std::string format;
  std::vector<std::string> events;
  std::string sensor;

  /// `sensor`, or else the host's name.
  std::string sensor_name() const;
  bool is_terminal() const;
  bool is_table() const { return format == "table" || (format.empty() && is_terminal()); }
};

struct PrivacyOptions {
  bool anonymize = false;
  bool identities = false;
  std::string key_file;
  std::vector<std::string> name_files;

  /// Empty unless addresses are to be hidden. Naming a key file asks for that too.
  std::optional<CryptoPan::Key> key() const;
};

struct ServiceOptions {
  std::string metrics;
  std::uint32_t queue_kib = fitted(65'536);
  double output_megabytes = 0;
};

struct ServeOptions {
  std::string listen = "127.0.0.1:8480";
  std::string password_file;
  std::string certificate_file;
  std::string key_file;
};

struct AnalyzeOptions {
  std::vector<std::string> inputs;
  std::string datapath = "user";
};

struct LinkOptions {
  WatchOptions watch;
  std::string datapath = "kernel";
  double duration_s = 0;

  /// Each interface once. Throws if one is missing.
  WatchOptions checked() const;
};

struct CaptureOptions {
  RecordOptions record;
  bool signalling = false;
  std::string app = "all";
  std::vector<std::string> services;
};

struct InspectOptions {
  std::string format;
  std::size_t type = 0;
  std::string plot;
};

struct SwitchOptions {
  std::string target = "bmv2";
  unsigned monitor_port = 1;
  unsigned snap_length = 0;
};

struct SimulateOptions {
  std::string file;
  std::string interface;
  std::string truth_file;
  std::uint64_t seed = 1;
  double duration_s = 10;
  double start_s = 0;
  unsigned meetings = 1;
  unsigned rtp_calls = 0;
  unsigned downloads = 0;
  unsigned local_clients = 1;
  unsigned remote_clients = 1;
  std::string p2p;
  std::string hold;
  std::string mute;
  bool screen = false;
  bool ipv6 = false;
  bool retransmit = false;
  std::vector<std::string> faults;
  std::string faults_on = "first";
  unsigned subnets = 1;
  unsigned servers = 0;
  std::string bottleneck;
  std::vector<std::string> transfers;
  std::uint32_t snap_length = 65'535;
};

struct Options {
  std::vector<std::string> arguments;
  std::string command;
  std::string config_file;
  bool verbose = false;
  MeasureOptions measure;
  OutputOptions output;
  AnalyzeOptions analyze;
  LinkOptions link;
  PrivacyOptions privacy;
  ServiceOptions service;
  std::string schema_format = "json";
  SimulateOptions simulate;
  CaptureOptions capture;
  InspectOptions inspect;
  SwitchOptions p4;
  std::string report_file;
  HistoryOptions history;
  std::string fleet;
  CallFilters filters;
  ServeOptions serve;

  AnalysisOptions analysis() const;
  /// Throws a UsageError for a filter that makes no sense.
  CallQuery query() const;
};

}  // namespace mediatap
