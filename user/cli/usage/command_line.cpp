#include "cli/usage/command_line.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <set>
#include <stdexcept>
#include <vector>

#include "analysis/measure/service/service_table.hpp"
#include "cli/usage/apply_config.hpp"
#include "cli/usage/help.hpp"
#include "cli/usage/option_types.hpp"
#include "events/event.hpp"
#include "output/delivery/destination.hpp"

namespace mediatap {
namespace {

void add_streaming_options(CLI::App& app, MeasureOptions& options) {
  SilhouetteThresholds& limits = options.analysis.silhouette;
  start_group(app, "Streaming video");
  app.add_flag("--no-streaming", options.no_streaming, "Do not look for streaming video");
  add_number(app, "--silhouette-segment-size", limits.segment_bytes, "BYTES", {1000, 1e9},
             "The smallest video segment (T_v)");
  add_number(app, "--silhouette-segments", limits.segments, "N", {0, 1e6},
             "The fewest segments of a video (T_adu)");
  add_number(app, "--silhouette-request-size", limits.request_bytes, "BYTES", {1, 65'535},
             "The smallest request (L_req)");
  add_number(app, "--silhouette-video-rate", limits.video_rate_bps, "BIT/S", {0, 1e12},
             "The lowest rate of a video (R_v)");
  add_number(app, "--silhouette-other-rate", limits.other_rate_bps, "BIT/S", {0, 1e12},
             "Below this rate it is none (R_a)");
  add_number(app, "--silhouette-video-payload", limits.video_payload_bytes, "BYTES", {0, 65'535},
             "The lowest mean payload of a video (L_v)");
  add_number(app, "--silhouette-other-payload", limits.other_payload_bytes, "BYTES", {0, 65'535},
             "Below this mean payload it is none (L_a)");
}

/// What the agent and a switch share.
void add_zoom_options(CLI::App& app, MeasureOptions& options) {
  app.add_option("--zoom-networks", options.zoom_networks,
                 "Zoom's server networks, in place of the built-in list")
      ->type_name("FILE");
  add_number(app, "--p2p-timeout", options.p2p_timeout_s, "SECONDS", {0, 3600},
             "How long after a STUN probe a peer is expected");
}

void add_limits(CLI::App& app, MeasureOptions& options) {
  start_group(app, "Limits, which follow this host's memory");
  add_number(app, "--max-flows", options.max_flows, "N", {8, 1e8}, "Size of the flow table");
  add_number(app, "--max-streams", options.max_streams, "N", {1, 1e8}, "Size of the stream table");
  add_number(app, "--max-candidates", options.max_candidates, "N", {1, 1e8},
             "Size of the table of unconfirmed RTP");
  add_number(app, "--ring-size", options.ring_kib, "KIB", {4, 1 << 20},
             "The ring buffer's size when it is busy, rounded up to a power of two");
}

void add_measure_options(CLI::App& app, MeasureOptions& options) {
  start_group(app, "Finding calls");
  add_list(app, "--local-networks", options.local_networks, "CIDR,...", "Your clients' networks")
      ->check(accepted_by(Prefix::parse));
  add_list(app, "--remote-networks", options.remote_networks, "CIDR,...",
           "Private networks across a VPN, which are never local")
      ->check(accepted_by(Prefix::parse));
  add_zoom_options(app, options);
  app.add_option("--service-networks", options.service_networks,
                 "Lists such as teams.txt, in place of the built-in ones of other services")
      ->type_name("FOLDER");
  add_number(app, "--rtp-min-packets", options.analysis.rtp_min_packets, "N", {1, 1e6},
             "Packets in sequence that make an RTP stream");
  app.add_flag("--rtp-check-padding", options.rtp_check_padding,
               "Ignore RTP whose padding count is wrong; this drops padded SRTP");
  start_group(app, "Measuring and alerts");
  add_number(app, "--interval", options.interval_s, "SECONDS", {0.1, 3600}, "Time between reports");
  AlertThresholds& alerts = options.analysis.alerts;
  add_number(app, "--alert-loss", alerts.loss_percent, "PERCENT", {0.01, 101},
             "Packet loss over 3 s that starts an alert");
  add_number(app, "--alert-lan-rtt", alerts.lan_rtt_ms, "MS", {0.01, 1e6},
             "The same for the round trip to the client");
  add_number(app, "--alert-wan-rtt", alerts.wan_rtt_ms, "MS", {0.01, 1e6},
             "The same for the round trip to the far end");
  add_number(app, "--alert-jitter", alerts.jitter_ms, "MS", {0.01, 1e6}, "The same for jitter");
  add_number(app, "--alert-stall", alerts.stall_ms, "MS", {0.01, 1e6},
             "The same for stalls within 3 s");
  add_number(app, "--receiver-buffer", options.analysis.buffer_ms, "MS", {10, 4000},
             "The buffer of the receiver that stalls are modelled on");
  app.add_option(
         "--link-rate", options.link_rate,
         "The link's capacity in Mbit/s, such as 50/10. Without it, the ceiling is measured")
      ->type_name("DOWN/UP")
      ->check(accepted_by(parse_link_rate));
  add_streaming_options(app, options);
  add_limits(app, options);
}

void add_output_options(CLI::App& app, OutputOptions& options) {
  std::vector<std::string> event_names;
  for (const EventTypeInfo& type : event_types()) {
    event_names.emplace_back(type.name);
  }
  start_group(app, "Events");
  app.add_option("-o,--output", options.destination,
                 "Where events go: a file, - for standard output, unix:PATH or tcp:HOST:PORT")
      ->type_name("FILE")
      ->check(accepted_by(
          [](const std::string& name) { return Destination(name, Destination::Mode::kAppend); }));
  add_choice(app, "--format", options.format, {"json", "table", "csv"},
             "By default a table on a terminal, and JSON lines elsewhere");
  add_list(app, "--events", options.events, "LIST",
           "Event types to write: " + CLI::detail::join(event_names, ", "))
      ->check(one_of(event_names));
  app.add_option("--sensor", options.sensor, "This sensor's name in events (the host name)")
      ->type_name("NAME");
}

void add_privacy_options(CLI::App& app, PrivacyOptions& options, bool has_names = true) {
  start_group(app, "Privacy");
  app.add_flag("--anonymize", options.anonymize, "Replace addresses by pseudonyms");
  app.add_option("--anonymize-key", options.key_file,
                 "Anonymize with this key, and not a random one")
      ->type_name("FILE");
  if (has_names) {
    add_list(app, "--names", options.name_files, "FILE",
             "Name clients by a hosts file, or leases of dnsmasq, odhcpd, ISC or Kea");
    app.add_flag("--identities", options.identities,
                 "Name the caller and the callee of SIP calls, unless anonymized");
  }
}

void add_history_options(CLI::App& app, HistoryOptions& options) {
  start_group(app, "History");
  app.add_option("--history", options.path, "Keep calls in this file, for calls and serve")
      ->type_name("FILE");
  add_number(app, "--history-days", options.days, "DAYS", {0.00001, 36'500},
             "Drop calls older than this; the file remembers it")
      ->default_str(fmt::format("{:g}", HistoryOptions::kUsualDays));
  add_number(app, "--history-size", options.megabytes, "MB", {0.2, 1e9},
             "Drop the oldest calls beyond this size; the file remembers it")
      ->default_str(fmt::format("{:g}", HistoryOptions::kUsualMegabytes));
}

void add_archive_options(CLI::App& app, Options& options) {
  app.add_option("--history", options.history.path, "The history to read")->type_name("FILE");
  app.add_option("--fleet", options.fleet,
                 "Read the fleet's ClickHouse instead, such as http://HOST:8123")
      ->type_name("URL");
}

void add_filters(CLI::App& app, CallFilters& filters) {
  start_group(app, "Which calls");
  app.add_option("--client", filters.client, "An address, a network, or a name or a part of one")
      ->type_name("WHO");
  app.add_option("--exact-client", filters.exact_client,
                 "A whole name, and no other that contains it")
      ->type_name("NAME");
  app.add_option("--number", filters.number,
                 "A SIP caller or callee, or a part of one; or a Call-ID")
      ->type_name("NUMBER");
  app.add_option("--from", filters.from,
                 "Calls that last until then or later: 2026-12-21 10:00, 10:00, yesterday, 2h")
      ->type_name("TIME");
  app.add_option("--to", filters.to, "Calls that have begun by then")->type_name("TIME");
  add_list(app, "--verdict", filters.verdicts, "LIST", "Of good, poor and bad");
  add_list(app, "--coverage", filters.coverages, "LIST",
           "How much of the call was measured: full, partial or none");
  const std::vector<Text> services = service_names();
  add_list(app, "--service", filters.services, "LIST", "Such as zoom,teams")
      ->transform([](const std::string& name) { return CLI::detail::to_lower(name); })
      ->check(one_of({services.begin(), services.end()}));
  start_group(app, "What went wrong");
  add_list(app, "--side", filters.sides, "LIST", "Where the main cause lay: lan, wan or unknown");
  add_list(app, "--place", filters.places, "LIST",
           "Of pbx, gateway, provider, beyond_provider and tunnel");
  add_list(app, "--uplink", filters.uplinks, "LIST", "Calls that took one of these --wan links");
  add_list(app, "--outcome", filters.outcomes, "LIST", "Of SIP calls, such as missed,no_response");
  add_list(app, "--cause", filters.causes, "LIST",
           "Of congestion, policer, nat, failover and none");
  app.add_option("--incident", filters.incident,
                 "Calls that it hit; none: those that no incident explains")
      ->type_name("ID");
}

void add_calls(CLI::App& root, Options& options) {
  CLI::App& app = *root.add_subcommand("calls", "Find calls in the history");
  add_archive_options(app, options);
  add_choice(app, "--format", options.output.format, {"json", "table", "csv"},
             "By default a table on a terminal, and JSON lines elsewhere");
  app.add_option("--sensor", options.filters.sensor, "Only the calls of this sensor")
      ->type_name("NAME");
  app.add_option("--packets", options.packets_of, "Write this call's kept packets, as pcapng")
      ->type_name("CALL_ID");
  add_filters(app, options.filters);
}

void add_phones(CLI::App& root, Options& options) {
  CLI::App& app =
      *root.add_subcommand("phones", "List telephones' registrations, failed ones first");
  add_archive_options(app, options);
  add_choice(app, "--format", options.output.format, {"json", "table", "csv"},
             "By default a table on a terminal, and JSON lines elsewhere");
  app.add_flag("--all", options.all_changes, "Every change of state, newest first");
  app.add_option("--client", options.filters.client, "An address, a network, or a part of a name")
      ->type_name("WHO");
  app.add_option("--number", options.filters.number, "A SIP user, or a part of one")
      ->type_name("NUMBER");
  app.add_option("--sensor", options.filters.sensor, "Only the telephones of this sensor")
      ->type_name("NAME");
}

void add_serve(CLI::App& root, Options& options) {
  CLI::App& app = *root.add_subcommand("serve", "Show the history in a browser");
  ServeOptions& serve = options.serve;
  add_archive_options(app, options);
  app.add_option("--listen", serve.listen, "Any address but loopback needs a password")
      ->type_name("ADDR:PORT")
      ->check(accepted_by(split_host_and_port))
      ->capture_default_str();
  app.add_option("--password-file", serve.password_file, "Ask for the password on its first line")
      ->type_name("FILE");
  app.add_option("--tls-certificate", serve.certificate_file, "Serve HTTPS with this chain, in PEM")
      ->type_name("FILE");
  app.add_option("--tls-key", serve.key_file, "And with this key")->type_name("FILE");
}

void add_notify(CLI::App& root, Options& options) {
  CLI::App& app =
      *root.add_subcommand("notify", "Send word of trouble, as the history learns of it");
  NotifyOptions& notify = options.notify;
  app.add_option("--history", options.history.path, "The history to follow")->type_name("FILE");
  CLI::Option* url = app.add_option("--webhook", notify.webhook,
                                    "Post JSON there, as Slack and Mattermost take it")
                         ->type_name("URL");
  app.add_option("--webhook-file", notify.webhook_file,
                 "The same, with the URL on this file's first line")
      ->type_name("FILE")
      ->excludes(url);
  app.add_option("--command", notify.command, "Run this program with the JSON as its input")
      ->type_name("PROGRAM");
  app.add_option("--page-url", notify.page_url, "Where readers reach mediatap serve, for the links")
      ->type_name("URL")
      ->capture_default_str();
  const std::vector<std::string> topics(kNewsTopics.begin(), kNewsTopics.end());
  add_list(app, "--on", notify.topics, "LIST", "Only these: " + CLI::detail::join(topics, ", "))
      ->check(one_of(topics));
  add_number(app, "--messages-per-hour", notify.most_per_hour, "N", {2, 3600},
             "Beyond this, news is folded together and waits");
  app.add_option("--state", notify.state,
                 "Keep what is not yet sent in this file (beside the history)")
      ->type_name("FILE");
  app.add_flag("--test", notify.is_test, "Send one message, and say what happened");
}

void add_import(CLI::App& root, Options& options) {
  CLI::App& app = *root.add_subcommand("import", "Load event logs into the history");
  app.add_option("LOG", options.analyze.inputs, "Logs, folders of them, or - for standard input")
      ->type_name("")
      ->required();
  add_history_options(app, options.history);
  add_privacy_options(app, options.privacy);
}

void add_uplinks(CLI::App& app, WatchOptions& options) {
  add_list(app, "--wan", options.uplinks, "IFACE",
           "A link to a provider, or its name in a pcapng file; may be repeated");
}

void add_probe(CLI::App& app, LinkOptions& options) {
  app.add_flag("--probe", options.probe,
               "During calls, send up to 10 pings a second through each --wan link");
}

void add_watch_options(CLI::App& app, WatchOptions& options) {
  start_group(app, "Links");
  add_list(app, "-i,--interface", options.interfaces, "IFACE", "A link to watch; may be repeated");
  add_choice(app, "--hook", options.hook, {"auto", "xdp", "tc", "clsact"},
             "The hook for arriving packets; before Linux 6.6, clsact is a faster tc that keeps "
             "SQM out");
  app.add_flag("--mirror", options.mirror, "The links are mirror ports: take all that arrives");
}

void add_link_options(CLI::App& app, LinkOptions& options) {
  add_watch_options(app, options.watch);
  add_choice(app, "--datapath", options.datapath, {"kernel", "pcap"},
             "pcap works where BPF programs cannot be loaded");
  add_number(app, "--duration", options.duration_s, "SECONDS", {0, 1e9},
             "Stop after this time; 0 runs until a signal");
}

void add_monitor(CLI::App& root, Options& options) {
  CLI::App& app = *root.add_subcommand("monitor", "Measure calls on live links");
  add_link_options(app, options.link);
  add_uplinks(app, options.link.watch);
  add_probe(app, options.link);
  add_output_options(app, options.output);
  start_group(app, "As a service");
  add_number(app, "--output-size", options.service.output_megabytes, "MB", {0, 1e9},
             "Rotate the output file, and keep this much in all; 0 is no bound");
  app.add_option("--metrics", options.service.metrics, "Serve Prometheus metrics there")
      ->type_name("ADDR:PORT")
      ->check(accepted_by(split_host_and_port));
  add_number(app, "--queue-size", options.service.queue_kib, "KIB", {4, 1 << 22},
             "Events that may wait for a slow receiver");
  add_history_options(app, options.history);
  app.add_option("--keep-packets", options.service.packet_folder,
                 "Keep the signalling and the media's headers of calls that go wrong")
      ->type_name("FOLDER");
  add_number(app, "--keep-packets-size", options.service.packet_megabytes, "MB", {0.1, 1e9},
             "Drop the oldest of those files beyond this size");
  add_privacy_options(app, options.privacy);
  add_measure_options(app, options.measure);
}

void add_analyze(CLI::App& root, Options& options) {
  CLI::App& app = *root.add_subcommand("analyze", "Measure calls in capture files");
  app.add_option("FILE", options.analyze.inputs,
                 "Captures, folders of them, or - for standard input")
      ->type_name("")
      ->required();
  add_choice(app, "--datapath", options.analyze.datapath, {"user", "kernel"},
             "kernel sends the packets through the BPF programs, and needs root");
  add_uplinks(app, options.link.watch);
  add_output_options(app, options.output);
  add_history_options(app, options.history);
  add_privacy_options(app, options.privacy);
  add_measure_options(app, options.measure);
}

void add_top(CLI::App& root, Options& options) {
  CLI::App& app = *root.add_subcommand("top", "Watch a link, or JSON lines on standard input");
  add_link_options(app, options.link);
  add_uplinks(app, options.link.watch);
  add_privacy_options(app, options.privacy);
  add_measure_options(app, options.measure);
}

void add_report(CLI::App& root, Options& options) {
  CLI::App& app =
      *root.add_subcommand("report", "Make one HTML page from captures, logs or a history");
  app.add_option("INPUT", options.analyze.inputs,
                 "A history, captures, logs, or folders of those; - is a log on standard input")
      ->type_name("")
      ->required();
  app.add_option("-o,--output", options.report_file, "The page to write")->type_name("FILE");
  app.add_flag("--summary", options.summary,
               "One page of the site's patterns, beside the span before");
  add_uplinks(app, options.link.watch);
  add_filters(app, options.filters);
  add_privacy_options(app, options.privacy);
  add_measure_options(app, options.measure);
}

void add_capture(CLI::App& root, Options& options) {
  CLI::App& app = *root.add_subcommand("capture", "Keep only the packets of calls, in a pcap");
  RecordOptions& record = options.capture.record;
  app.add_option("-r,--read", options.analyze.inputs, "Captures to read, in place of a link")
      ->type_name("FILE");
  app.add_option("-w,--write", record.path, "The pcap file to write; - is standard output")
      ->type_name("FILE");
  add_choice(app, "--app", options.capture.app, {"all", "zoom", "rtp"}, "Which calls to keep");
  const std::vector<Text> services = service_names();
  add_list(app, "--service", options.capture.services, "NAME,...",
           "Keep only these services' calls")
      ->check(CLI::IsMember(std::vector<std::string>(services.begin(), services.end())));
  app.add_option("--client", options.capture.client,
                 "Keep only the calls of an address, a network, or a part of a name")
      ->type_name("WHO");
  add_list(app, "--names", options.privacy.name_files, "FILE",
           "Hosts files or leases, for --client");
  app.add_flag("--signalling", options.capture.signalling,
               "Keep SIP and RTSP too, with passwords, keys and key presses blanked");
  add_number(app, "-s,--snap-length", record.snap_length, "BYTES", {14, 262'144},
             "Keep this much of each packet");
  start_group(app, "Rotation");
  add_number(app, "--rotate-size", record.rotate_megabytes, "MB", {0, 1e9},
             "Start a new, numbered file at this size");
  add_number(app, "--rotate-time", record.rotate_seconds, "SECONDS", {0, 1e9},
             "Or after this time");
  add_number(app, "--rotate-files", record.rotate_files, "N", {0, 1e9},
             "Delete all but the last N of those files; 0 keeps all");
  add_link_options(app, options.link);
  add_privacy_options(app, options.privacy, false);
  add_measure_options(app, options.measure);
}

void add_inspect(CLI::App& root, Options& options) {
  CLI::App& app = *root.add_subcommand("inspect", "Find header fields in an unknown UDP protocol");
  app.add_option("FILE", options.analyze.inputs, "A capture")->type_name("")->required();
  add_choice(app, "--format", options.inspect.format, {"json", "table"},
             "By default a table on a terminal, and JSON lines elsewhere");
  add_number(app, "--type", options.inspect.type, "N", {0, 1e9}, "Only this packet type; 0 is all");
  app.add_option("--plot", options.inspect.plot, "Plot that field against time")
      ->type_name("OFFSET:WIDTH");
}

void add_p4_entries(CLI::App& root, Options& options) {
  CLI::App& app = *root.add_subcommand("p4-entries", "Print the table entries for a switch");
  add_choice(app, "--target", options.p4.target, {"bmv2", "tofino"},
             "Commands for simple_switch_CLI, or a script for BF Runtime's bfrt_python");
  add_number(app, "--monitor-port", options.p4.monitor_port, "N", {0, 510},
             "The switch port that leads to mediatap");
  add_number(app, "--truncate", options.p4.snap_length, "BYTES", {0, 10'000},
             "Send only this much of each packet; 0 sends all of it");
  add_zoom_options(app, options.measure);
  add_privacy_options(app, options.privacy, false);
}

void add_simulate(CLI::App& root, SimulateOptions& options) {
  CLI::App& app = *root.add_subcommand("simulate", "Write or send synthetic calls");
  app.add_option("-w,--write", options.file, "The pcap file to write; - is standard output")
      ->type_name("FILE");
  app.add_option("--send", options.interface,
                 "Send this host's packets in real time; it needs the lab's addresses")
      ->type_name("IFACE");
  app.add_option("--truth", options.truth_file, "Write each stream's true counts as JSON lines")
      ->type_name("FILE");
  add_number(app, "--seed", options.seed, "N", {0, 1e18}, "The same seed gives the same packets");
  add_number(app, "--duration", options.duration_s, "SECONDS", {1, 86'400}, "Length of the calls");
  add_number(app, "--start", options.start_s, "SECONDS", {0, 4e9},
             "Unix time of the start; 0 is now when sending, and a fixed time in a file");
  start_group(app, "Traffic");
  add_number(app, "--meetings", options.meetings, "N", {0, 30'000}, "Simultaneous Zoom meetings");
  add_number(app, "--rtp-calls", options.rtp_calls, "N", {0, 60'000},
             "Simultaneous voice calls in plain RTP");
  add_number(app, "--downloads", options.downloads, "N", {0, 60'000},
             "Videos and plain downloads, over TCP and QUIC");
  add_number(app, "--local-clients", options.local_clients, "N", {1, 100},
             "Participants behind the monitor, in each meeting");
  add_number(app, "--remote-clients", options.remote_clients, "N", {0, 100},
             "Participants elsewhere, in each meeting");
  app.add_option("--p2p", options.p2p, "Bypass the server during this time, in seconds")
      ->type_name("START+LENGTH");
  app.add_option("--hold", options.hold,
                 "The first client's far end sends no media during this time")
      ->type_name("START+LENGTH");
  app.add_option("--mute", options.mute, "The first client sends none during this time")
      ->type_name("START+LENGTH");
  app.add_flag("--screen", options.screen, "The first participant shares a screen");
  app.add_flag("--ipv6", options.ipv6, "Use IPv6");
  app.add_flag("--retransmit", options.retransmit, "Send lost media again, as Zoom may");
  app.add_flag("--wifi", options.wifi,
               "Put the clients on ordinary Wi-Fi, with its retries, scans and roams");
  start_group(app, "The site");
  add_number(app, "--subnets", options.subnets, "N", {1, 200}, "Spread the clients over this many");
  add_number(app, "--servers", options.servers, "N", {0, 200},
             "Spread the calls over this many far networks; 0 is one");
  app.add_option("--bottleneck", options.bottleneck,
                 "A queue of 500 ms that all share, in Mbit/s, such as 8/2")
      ->type_name("DOWN/UP")
      ->check(accepted_by(parse_link_rate));
  add_list(app, "--transfer", options.transfers, "TRANSFER",
           "Another client takes what it can get, as up|down:MOST_MBIT/S@START+LENGTH");
  start_group(app, "Faults");
  add_choice(app, "--fault-on", options.faults_on, {"first", "all", "subnet", "server"},
             "Who has the faults: the first client, all, or those of its subnet or far network");
  add_list(app, "--fault", options.faults, "FAULT",
           "A fault on the path, as lan|wan:up|down:KIND@START+LENGTH. KIND is "
           "loss=PERCENT, reorder=PERCENT, delay=MS, jitter=MS, outage, or one-way (only media is "
           "lost)");
  start_group(app, "Options");
  add_number(app, "--snap-length", options.snap_length, "BYTES", {14, 262'144},
             "Keep this much of each packet in the file");
}

/// The package's unit sets it. A line in the configuration would not reach those who have edited
/// theirs.
double default_output_megabytes() {
  const char* text = std::getenv("MEDIATAP_OUTPUT_SIZE");
  if (text != nullptr && !between(0, 1e9)(std::string(text)).empty()) {
    throw UsageError("MEDIATAP_OUTPUT_SIZE must be a number of megabytes");
  }
  return text == nullptr ? 0 : std::strtod(text, nullptr);
}

}  // namespace

std::optional<Options> parse_command_line(const std::vector<std::string>& arguments) {
  Options options{.arguments = arguments};
  options.service.output_megabytes = default_output_megabytes();
  CLI::App root("A passive monitor of real-time media.\n\n" + examples_of(""), "mediatap");
  root.footer("mediatap help COMMAND shows its examples and options.");
  root.set_version_flag("--version", "mediatap " MEDIATAP_VERSION);
  root.require_subcommand(0, 1);
  root.get_formatter()->column_width(34);
  add_monitor(root, options);
  add_analyze(root, options);
  add_calls(root, options);
  add_phones(root, options);
  add_serve(root, options);
  add_notify(root, options);
  add_import(root, options);
  add_top(root, options);
  add_report(root, options);
  add_capture(root, options);
  add_inspect(root, options);
  CLI::App& doctor = *root.add_subcommand("doctor", "Check this host, and propose a configuration");
  add_watch_options(doctor, options.link.watch);
  add_uplinks(doctor, options.link.watch);
  root.add_subcommand("cleanup", "Remove what a killed mediatap has left on the links");
  add_simulate(root, options.simulate);
  add_p4_entries(root, options);
  add_choice(*root.add_subcommand("schema", "Describe the events"), "--format",
             options.schema_format, {"json", "markdown", "clickhouse", "syslog-ng"},
             "JSON Schema, the field reference, table definitions, or a shipper's filter");
  for (CLI::App* command : root.get_subcommands({})) {
    command->preparse_callback([command](std::size_t /*arguments*/) {
      command->description(command->get_description() + "\n\n" + examples_of(command->get_name()));
    });
    command->footer("");
    start_group(*command, "Options");
    command
        ->add_option("--config", options.config_file,
                     "Read options from this file; the command line wins")
        ->type_name("FILE");
    command->add_flag("-v,--verbose", options.verbose, "Say more on standard error");
  }
  std::vector<std::string> names;
  for (const CLI::App* command : root.get_subcommands({})) {
    names.push_back(command->get_name());
  }
  const std::vector<std::string> words = checked_words(arguments, names);
  try {
    root.parse(std::vector<std::string>(words.rbegin(), words.rend()));
  } catch (const CLI::Success& request) {
    root.exit(request);
    return std::nullopt;
  } catch (const CLI::ExtrasError& error) {
    const auto chosen = root.get_subcommands();
    std::vector<std::string> known;
    for (const CLI::Option* option : (chosen.empty() ? root : *chosen.front()).get_options()) {
      known.push_back(option->get_name());
    }
    const std::vector<std::string> extras = root.remaining(true);
    throw UsageError(error.what() + suggestion(extras.empty() ? "" : extras.front(), known));
  } catch (const CLI::ParseError& error) {
    throw UsageError(error.what());
  }
  if (root.get_subcommands().empty()) {
    throw UsageError("a command is required");
  }
  options.command = root.get_subcommands().front()->get_name();
  if (constexpr auto kPackages = "/etc/mediatap/mediatap.conf";
      (options.command == "calls" || options.command == "phones" || options.command == "serve" ||
       options.command == "notify") &&
      options.config_file.empty() && options.history.path.empty() && options.fleet.empty() &&
      access(kPackages, F_OK) == 0) {
    options.config_file = kPackages;
  }
  const bool names_history = !options.history.path.empty();
  const bool names_fleet = !options.fleet.empty();
  if (names_history && names_fleet) {
    throw UsageError("give --history or --fleet, and not both");
  }
  if (!options.config_file.empty()) {
    // With nothing else to look at, a command looks at the service's links.
    const bool needs_links = options.command == "doctor" ||
                             (options.command == "top" && isatty(STDIN_FILENO) != 0) ||
                             (options.command == "capture" && options.analyze.inputs.empty());
    apply_config(root, *root.get_subcommands().front(), options.config_file, needs_links);
  }
  if (names_history) {
    options.fleet.clear();
  }
  std::set<std::string> named;
  std::erase_if(options.link.watch.uplinks,
                [&](const std::string& name) { return !named.insert(name).second; });
  if (named.size() >= MT_MAX_LINKS) {
    throw UsageError(fmt::format("--wan takes at most {} links", MT_MAX_LINKS - 1));
  }
  return options;
}

}  // namespace mediatap
