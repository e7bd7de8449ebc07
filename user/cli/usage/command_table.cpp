#include "cli/usage/command_table.hpp"

#include <array>
#include <vector>

#include "analysis/measure/service/service_table.hpp"
#include "cli/usage/option_groups.hpp"
#include "cli/usage/option_types.hpp"
#include "output/delivery/destination.hpp"

namespace mediatap {
namespace {

void add_monitor(CLI::App& app, Options& options) {
  add_link_options(app, options.link);
  add_uplinks(app, options.link.watch);
  app.add_flag("--probe", options.link.probe,
               "During calls, send up to 10 pings a second through each --wan link");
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

void add_analyze(CLI::App& app, Options& options) {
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

void add_calls(CLI::App& app, Options& options) {
  add_archive_options(app, options);
  add_choice(app, "--format", options.output.format, {"json", "table", "csv"},
             "By default a table on a terminal, and JSON lines elsewhere");
  app.add_option("--sensor", options.filters.sensor, "Only the calls of this sensor")
      ->type_name("NAME");
  app.add_option("--packets", options.packets_of, "Write this call's kept packets, as pcapng")
      ->type_name("CALL_ID");
  add_filters(app, options.filters);
}

void add_phones(CLI::App& app, Options& options) {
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

void add_serve(CLI::App& app, Options& options) {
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

void add_notify(CLI::App& app, Options& options) {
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

void add_import(CLI::App& app, Options& options) {
  app.add_option("LOG", options.analyze.inputs, "Logs, folders of them, or - for standard input")
      ->type_name("")
      ->required();
  add_history_options(app, options.history);
  add_privacy_options(app, options.privacy);
}

void add_top(CLI::App& app, Options& options) {
  add_link_options(app, options.link);
  add_uplinks(app, options.link.watch);
  add_privacy_options(app, options.privacy);
  add_measure_options(app, options.measure);
}

void add_report(CLI::App& app, Options& options) {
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

void add_capture(CLI::App& app, Options& options) {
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

void add_inspect(CLI::App& app, Options& options) {
  app.add_option("FILE", options.analyze.inputs, "A capture")->type_name("")->required();
  add_choice(app, "--format", options.inspect.format, {"json", "table"},
             "By default a table on a terminal, and JSON lines elsewhere");
  add_number(app, "--type", options.inspect.type, "N", {0, 1e9}, "Only this packet type; 0 is all");
  app.add_option("--plot", options.inspect.plot, "Plot that field against time")
      ->type_name("OFFSET:WIDTH");
}

void add_simulate(CLI::App& app, Options& all) {
  SimulateOptions& options = all.simulate;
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

void add_p4_entries(CLI::App& app, Options& options) {
  add_choice(app, "--target", options.p4.target, {"bmv2", "tofino"},
             "Commands for simple_switch_CLI, or a script for BF Runtime's bfrt_python");
  add_number(app, "--monitor-port", options.p4.monitor_port, "N", {0, 510},
             "The switch port that leads to mediatap");
  add_number(app, "--truncate", options.p4.snap_length, "BYTES", {0, 10'000},
             "Send only this much of each packet; 0 sends all of it");
  add_zoom_options(app, options.measure);
  add_privacy_options(app, options.privacy, false);
}

void add_doctor(CLI::App& app, Options& options) {
  add_watch_options(app, options.link.watch);
  add_uplinks(app, options.link.watch);
}

void add_schema(CLI::App& app, Options& options) {
  add_choice(app, "--format", options.schema_format,
             {"json", "markdown", "clickhouse", "syslog-ng"},
             "JSON Schema, the field reference, table definitions, or a shipper's filter");
}

constexpr auto kCommands = std::to_array<Command>({
    {"monitor", "Measure calls on live links", add_monitor},
    {"analyze", "Measure calls in capture files", add_analyze},
    {"calls", "Find calls in the history", add_calls},
    {"phones", "List telephones' registrations, failed ones first", add_phones},
    {"serve", "Show the history in a browser", add_serve},
    {"notify", "Send word of trouble, as the history learns of it", add_notify},
    {"import", "Load event logs into the history", add_import},
    {"top", "Watch a link, or JSON lines on standard input", add_top},
    {"report", "Make one HTML page from captures, logs or a history", add_report},
    {"capture", "Keep only the packets of calls, in a pcap", add_capture},
    {"inspect", "Find header fields in an unknown UDP protocol", add_inspect},
    {"doctor", "Check this host, and propose a configuration", add_doctor},
    {"cleanup", "Remove what a killed mediatap has left on the links", [](CLI::App&, Options&) {}},
    {"simulate", "Write or send synthetic calls", add_simulate},
    {"p4-entries", "Print the table entries for a switch", add_p4_entries},
    {"schema", "Describe the events", add_schema},
});

}  // namespace

std::span<const Command> command_table() { return kCommands; }

}  // namespace mediatap
