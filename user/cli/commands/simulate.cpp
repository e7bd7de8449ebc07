#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <regex>
#include <stdexcept>
#include <vector>

#include "capture/files/link_layer.hpp"
#include "capture/recorder/pcap_writer.hpp"
#include "cli/commands.hpp"
#include "output/delivery/line_output.hpp"
#include "simulate/sender.hpp"

namespace mediatap {
namespace {

constexpr const char* kNumber = R"((\d{1,6}(?:\.\d{1,6})?))";

sim::Span parse_span(const std::string& text) {
  std::smatch parts;
  if (!std::regex_match(text, parts, std::regex(fmt::format(R"({0}\+{0})", kNumber)))) {
    throw UsageError(fmt::format("\"{}\" is not START+LENGTH in seconds, such as 5+10", text));
  }
  return {from_seconds(std::stod(parts[1])), from_seconds(std::stod(parts[2]))};
}

sim::Fault parse_fault(const std::string& text) {
  using Kind = sim::Fault::Kind;
  const std::regex form(fmt::format(
      "(lan|wan):(up|down):(?:outage|one-way|(loss|reorder|delay|jitter)={})@(.{{0,40}})",
      kNumber));
  std::smatch parts;
  if (!std::regex_match(text, parts, form)) {
    throw UsageError(fmt::format("--fault: \"{}\" is not like wan:down:loss=20@5+10", text));
  }
  sim::Fault fault{.amount = 1,
                   .side = parts[1] == "lan" ? sim::Side::kLan : sim::Side::kWan,
                   .direction = parts[2] == "up" ? sim::Direction::kUp : sim::Direction::kDown,
                   .span = parse_span(parts[5])};
  if (text.find("one-way") != std::string::npos) {
    fault.kind = Kind::kOneWay;
  } else if (parts[3].matched) {
    const std::map<std::string, std::pair<Kind, double>> kinds{{"loss", {Kind::kLoss, 0.01}},
                                                               {"reorder", {Kind::kReorder, 0.01}},
                                                               {"delay", {Kind::kDelay, 0.001}},
                                                               {"jitter", {Kind::kJitter, 0.001}}};
    const auto [kind, unit] = kinds.at(parts[3]);
    fault.kind = kind;
    fault.amount = std::stod(parts[4]) * unit;
  }
  return fault;
}

sim::Transfer parse_transfer(const std::string& text, unsigned host) {
  std::smatch parts;
  if (!std::regex_match(text, parts,
                        std::regex(fmt::format("(up|down):{}@(.{{0,40}})", kNumber))) ||
      std::stod(parts[2]) < 0.01 || std::stod(parts[2]) > 1000) {
    throw UsageError(
        fmt::format("--transfer: \"{}\" is not like down:20@5+10, with 0.01 to 1000 Mbit/s", text));
  }
  return {parse_span(parts[3]),
          {.host = host},
          parts[1] == "up" ? sim::Direction::kUp : sim::Direction::kDown,
          std::stod(parts[2]) * 1e6};
}

/// The nth client's. Neighbours are in different subnets.
unsigned host_of(const SimulateOptions& options, unsigned client) {
  if (options.subnets > 1 && client / options.subnets >= sim::kHostsPerNetwork - 3) {
    throw UsageError("a subnet has room for 253 clients; raise --subnets");
  }
  return client % options.subnets * sim::kHostsPerNetwork + client / options.subnets;
}

/// Each subnet calls each far network.
unsigned far_network_of(const SimulateOptions& options, unsigned client) {
  return client / options.subnets % std::max(options.servers, 1U);
}

std::vector<sim::Fault> faults_of(const SimulateOptions& options, unsigned client,
                                  unsigned far_network) {
  std::vector<sim::Fault> faults;
  if (client == 0 || options.faults_on == "all" ||
      (options.faults_on == "subnet" && client % options.subnets == 0) ||
      (options.faults_on == "server" && far_network == 0)) {
    std::ranges::transform(options.faults, std::back_inserter(faults), parse_fault);
  }
  return faults;
}

/// Only the first client's call has it.
sim::Span span_of(const std::string& text, unsigned host) {
  return text.empty() || host != 0 ? sim::Span{} : parse_span(text);
}

sim::Meeting plan_meeting(const SimulateOptions& options, unsigned number) {
  constexpr unsigned kServers = 20;
  const unsigned first = number * options.local_clients;
  const unsigned far_network = far_network_of(options, first);
  sim::Meeting meeting{.span = {0s, from_seconds(options.duration_s)},
                       .server = far_network * sim::kHostsPerNetwork + number % kServers,
                       .participants = {},
                       .ipv6 = options.ipv6,
                       .retransmits = options.retransmit};
  for (unsigned i = 0; i < options.local_clients + options.remote_clients; ++i) {
    const bool local = i < options.local_clients;
    meeting.participants.push_back(
        {.local = local,
         .host = local ? host_of(options, first + i) : number,
         .screen = options.screen && i == 0,
         .muted = span_of(i == 0 ? options.mute : options.hold, number),
         .faults = local ? faults_of(options, first + i, far_network) : std::vector<sim::Fault>(),
         .is_on_wifi = local && options.wifi});
  }
  if (!options.p2p.empty()) {
    if (options.local_clients != 1 || options.remote_clients != 1) {
      throw UsageError("--p2p needs one local and one remote client");
    }
    meeting.p2p = parse_span(options.p2p);
    meeting.p2p.length = std::min(meeting.p2p.length, meeting.span.length - meeting.p2p.start);
  }
  return meeting;
}

sim::Scenario plan_scenario(const SimulateOptions& options) {
  constexpr unsigned kMaxClients = 65'000;
  unsigned host = options.meetings * options.local_clients;
  if (host + options.rtp_calls + options.downloads > kMaxClients) {
    throw UsageError(fmt::format("the test network has room for {} local clients", kMaxClients));
  }
  sim::Scenario scenario{.seed = options.seed};
  if (options.start_s > 0) {
    scenario.start = Timestamp(from_seconds(options.start_s));
  } else if (!options.interface.empty()) {
    scenario.start = std::chrono::system_clock::now();
  }
  for (unsigned number = 0; number < options.meetings; ++number) {
    scenario.meetings.push_back(plan_meeting(options, number));
  }
  for (unsigned number = 0; number < options.rtp_calls + options.downloads; ++number, ++host) {
    const unsigned far_network = far_network_of(options, host);
    const sim::Participant client{.host = host_of(options, host),
                                  .muted = span_of(options.mute, host),
                                  .faults = faults_of(options, host, far_network),
                                  .is_on_wifi = options.wifi};
    (number < options.rtp_calls ? scenario.rtp_calls : scenario.downloads)
        .push_back({{0s, from_seconds(options.duration_s)},
                    client,
                    options.ipv6,
                    span_of(options.hold, host)});
    if (options.servers > 0 && number < options.rtp_calls) {
      scenario.rtp_calls.back().far_host = far_network * sim::kHostsPerNetwork + host % 250;
    }
  }
  for (const std::string& transfer : options.transfers) {
    scenario.transfers.push_back(parse_transfer(transfer, host_of(options, host++)));
  }
  if (!options.bottleneck.empty()) {
    std::tie(scenario.bottleneck.down_bps, scenario.bottleneck.up_bps) =
        parse_link_rate(options.bottleneck);
  }
  return scenario;
}

sim::Truth write_file(const sim::Scenario& scenario, const SimulateOptions& options) {
  if (options.file == "-" && isatty(STDOUT_FILENO) != 0) {
    throw UsageError("a capture is binary: write it to a file or a pipe");
  }
  PcapWriter writer(options.file, kLinkEthernet, options.snap_length);
  sim::Truth truth = simulate(scenario, [&](Timestamp time, Bytes frame) {
    writer.write(time, frame, static_cast<std::uint32_t>(frame.size()));
  });
  writer.flush();
  return truth;
}

sim::Truth send(const sim::Scenario& scenario, const SimulateOptions& options) {
  sim::Sender sender(options.interface);
  sim::Truth truth =
      simulate(scenario, [&](Timestamp time, Bytes frame) { sender.send(time, frame); });
  if (sender.packets_sent() == 0) {
    throw std::runtime_error(
        "nothing was sent: this host has none of the simulated addresses, such as " +
        sim::client_address(0, options.ipv6).to_string());
  }
  return truth;
}

void write_truth(const sim::Truth& truth, const std::string& path) {
  BlockingOutput output(path);
  for (const auto& [name, stream] : truth.streams) {
    output.write(fmt::format(
        R"({{"src_ip":"{}","src_port":{},"dst_ip":"{}","dst_port":{},"ssrc":"{:#010x}",)"
        R"("media":"{}","p2p":{},"packets":{},"packets_fec":{},"packets_duplicate":{},)"
        R"("media_bytes":{},"frames":{},"meeting":{}}})"
        "\n",
        name.src.ip.to_string(), name.src.port, name.dst.ip.to_string(), name.dst.port, name.ssrc,
        stream.media, stream.p2p, stream.packets, stream.fec_packets, stream.duplicates,
        stream.media_bytes, stream.frames, stream.meeting));
  }
  output.flush();
}

}  // namespace

int run_simulate(const Options& all_options) {
  const SimulateOptions& options = all_options.simulate;
  if (options.file.empty() == options.interface.empty()) {
    throw UsageError("simulate needs either --write FILE or --send IFACE");
  }
  const sim::Truth truth =
      (options.file.empty() ? send : write_file)(plan_scenario(options), options);
  if (!options.truth_file.empty()) {
    write_truth(truth, options.truth_file);
  }
  return 0;
}

}  // namespace mediatap
