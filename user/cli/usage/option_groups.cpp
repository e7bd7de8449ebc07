#include "cli/usage/option_groups.hpp"

#include <vector>

#include "analysis/measure/service/service_table.hpp"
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

void add_limits(CLI::App& app, MeasureOptions& options) {
  start_group(app, "Limits, which follow this host's memory");
  add_number(app, "--max-flows", options.max_flows, "N", {8, 1e8}, "Size of the flow table");
  add_number(app, "--max-streams", options.max_streams, "N", {1, 1e8}, "Size of the stream table");
  add_number(app, "--max-candidates", options.max_candidates, "N", {1, 1e8},
             "Size of the table of unconfirmed RTP");
  add_number(app, "--ring-size", options.ring_kib, "KIB", {4, 1 << 20},
             "The ring buffer's size when it is busy, rounded up to a power of two");
}

}  // namespace

void add_zoom_options(CLI::App& app, MeasureOptions& options) {
  app.add_option("--zoom-networks", options.zoom_networks,
                 "Zoom's server networks, in place of the built-in list")
      ->type_name("FILE");
  add_number(app, "--p2p-timeout", options.p2p_timeout_s, "SECONDS", {0, 3600},
             "How long after a STUN probe a peer is expected");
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

void add_privacy_options(CLI::App& app, PrivacyOptions& options, bool has_names) {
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

void add_uplinks(CLI::App& app, WatchOptions& options) {
  add_list(app, "--wan", options.uplinks, "IFACE",
           "A link to a provider, or its name in a pcapng file; may be repeated");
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

}  // namespace mediatap
