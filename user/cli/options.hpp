/// The command line, as plain values.
#pragma once

#include <string>
#include <vector>

#include "capture/live/live_source.hpp"
#include "capture/recorder/record_options.hpp"
#include "cli/options/measure_options.hpp"
#include "cli/options/output_options.hpp"
#include "cli/options/privacy_options.hpp"
#include "cli/options/simulate_options.hpp"
#include "cli/usage/usage_error.hpp"
#include "history/call_query.hpp"
#include "history/history_options.hpp"
#include "notify/notify_options.hpp"

namespace mediatap {

struct ServiceOptions {
  std::string metrics;
  std::uint32_t queue_kib = fitted(65'536);
  double output_megabytes = 0;
  std::string packet_folder;
  double packet_megabytes = 500;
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
  bool probe = false;

  /// Each interface once, with the uplinks. Throws if one is missing.
  WatchOptions checked() const;
};

struct CaptureOptions {
  RecordOptions record;
  bool signalling = false;
  std::string app = "all";
  std::vector<std::string> services;
  std::string client;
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
  bool summary = false;  ///< of the site, in place of a report of its calls
  HistoryOptions history;
  std::string fleet;
  CallFilters filters;
  bool all_changes = false;  ///< of telephones, and not only their latest
  ServeOptions serve;
  NotifyOptions notify;
  std::string packets_of;  ///< a call, in place of the list

  AnalysisOptions analysis() const;
  /// Throws a UsageError for a filter that makes no sense.
  CallQuery query() const;
};

}  // namespace mediatap
