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

/// Only the first client has any.
std::vector<sim::Fault> faults_of(const SimulateOptions& options, unsigned host) {
  std::vector<sim::Fault> faults;
  if (host == 0) {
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
  sim::Meeting meeting{.span = {0s, from_seconds(options.duration_s)},
                       .server = number % kServers,
                       .participants = {},
                       .ipv6 = options.ipv6,
                       .retransmits = options.retransmit};
  for (unsigned i = 0; i < options.local_clients + options.remote_clients; ++i) {
    const bool local = i < options.local_clients;
    meeting.participants.push_back(
        {.local = local,
         .host = local ? number * options.local_clients + i : number,
         .screen = options.screen && i == 0,
         .muted = span_of(i == 0 ? options.mute : options.hold, number)});
  }
  if (!options.p2p.empty()) {
    if (options.local_clients != 1 || options.remote_clients != 1) {
      throw UsageError("--p2p needs one local and one remote client");
    }
    meeting.p2p = parse_span(options.p2p);
    meeting.p2p.length = std::min(meeting.p2p.length, meeting.span.length - meeting.p2p.start);
  }
  meeting.participants[0].faults = faults_of(options, meeting.participants[0].host);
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
    const sim::Participant client{
        .host = host, .muted = span_of(options.mute, host), .faults = faults_of(options, host)};
    (number < options.rtp_calls ? scenario.rtp_calls : scenario.downloads)
        .push_back({{0s, from_seconds(options.duration_s)},
                    client,
                    options.ipv6,
                    span_of(options.hold, host)});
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
