#include <fmt/ranges.h>

#include <bit>
#include <map>
#include <stdexcept>
#include <vector>

#include "analysis/inspect/packet_types.hpp"
#include "cli/commands.hpp"
#include "cli/replay.hpp"
#include "mediatap/lines.hpp"
#include "output/delivery/line_output.hpp"
#include "output/text/scatter_plot.hpp"

namespace mediatap {
namespace {

using Holds = PacketType::Holds;
using Flows = std::map<std::pair<Endpoint, Endpoint>, std::vector<Datagram>>;

constexpr std::size_t kBytesKept = 128;
constexpr std::size_t kMostPerFlow = 5000;
constexpr std::size_t kMostInAll = 1'000'000;

/// The datapath only finds the UDP payloads here, inside whatever tunnels there are.
Flows read_flows(CaptureSet& captures, const Options& options) {
  Flows flows;
  std::size_t kept = 0;
  DatapathOptions datapath{.streaming = false, .copy_packets = MT_COPY_ALL_UDP};
  datapath.on_packet = [&](const mt_packet_record& record) {
    const mt_record_header& header = record.header;
    if (kept < kMostInAll) {
      auto& flow = flows[{Endpoint(header.flow, header.sender_end),
                          Endpoint(header.flow, 1 - header.sender_end)}];
      const Bytes bytes = payload_of(record).first(kBytesKept).bytes();
      if (flow.size() < kMostPerFlow) {
        flow.push_back({from_unix_ns(header.time_ns), {bytes.begin(), bytes.end()}});
        ++kept;
      }
    }
  };
  DiscardEvents nothing;
  replay_captures(captures, options, datapath, nothing, true);
  return flows;
}

Text role_of(const PacketType& type, const Field& field) {
  const std::map<std::pair<std::size_t, std::size_t>, Text> roles{
      {{type.header_at + 2, 2}, "sequence number"},
      {{type.header_at + 4, 4}, "timestamp"},
      {{type.header_at + 8, 4}, "SSRC"}};
  const auto role = roles.find({field.offset, field.width});
  return type.holds == Holds::kRtp && role != roles.end() ? role->second : "";
}

std::string as_text(const PacketType& type) {
  std::string out =
      type.holds == Holds::kUnknown
          ? fmt::format("first byte {:#04x}", type.tag)
          : fmt::format("{} at {}, SSRC {:#010x}", type.holds == Holds::kRtp ? "RTP" : "RTCP",
                        type.header_at, type.tag);
  out += fmt::format(", {} packets", type.datagrams.size());
  for (const std::size_t at : type.type_bytes) {
    out += fmt::format(", byte {} is {:#04x}", at, type.datagrams.front()->value_at(at, 1));
  }
  for (const Field& field : type.fields) {
    std::string detail = field.per_second > 0 ? fmt::format("{:.0f} a second", field.per_second)
                                              : fmt::format("{} values", field.values);
    if (field.kind == FieldClass::kConstant) {
      detail = fmt::format("0x{:0{}x}", field.first_value, 2 * field.width);
    }
    out += fmt::format("\n    {:>3}:{}  {:10}  {}", field.offset, field.width, name_of(field.kind),
                       detail);
    if (const Text role = role_of(type, field); !role.empty()) {
      out += fmt::format("  <- {}", role);
    }
  }
  return out + "\n";
}

std::string as_json(const PacketType& type) {
  std::vector<std::string> fields;
  for (const Field& field : type.fields) {
    const Text role = role_of(type, field);
    fields.push_back(fmt::format(R"({{"offset":{},"width":{},"class":"{}","values":{}{}}})",
                                 field.offset, field.width, name_of(field.kind), field.values,
                                 role.empty() ? "" : fmt::format(R"(,"role":"{}")", role)));
  }
  const std::string header =
      type.holds == Holds::kUnknown
          ? fmt::format(R"("first_byte":{})", type.tag)
          : fmt::format(R"("{}_offset":{},"ssrc":"{:#010x}")",
                        type.holds == Holds::kRtp ? "rtp" : "rtcp", type.header_at, type.tag);
  return fmt::format(R"("packets":{},{},"type_bytes":[{}],"fields":[{}])", type.datagrams.size(),
                     header, fmt::join(type.type_bytes, ","), fmt::join(fields, ","));
}

/// The offset and the width, which is zero if no plot is asked for.
std::pair<std::size_t, std::size_t> parse_plot(Text plot) {
  if (plot.empty()) {
    return {};
  }
  const auto number = [](Text text) {
    const bool is_number = text.find_first_not_of("0123456789") == Text::npos;
    return is_number ? number_in<std::size_t>(text) : std::nullopt;
  };
  const auto offset = number(take_until(plot, ':'));
  const auto width = number(plot);
  if (!offset || !width || !std::has_single_bit(*width) || *width > 4 ||
      *offset > kBytesKept - *width) {
    throw UsageError(
        "--plot takes OFFSET:WIDTH within the first 128 bytes, with a width of 1, 2 or 4");
  }
  return {*offset, *width};
}

std::string as_plot(const PacketType& type, std::size_t offset, std::size_t width) {
  std::vector<std::pair<double, double>> points;
  for (const Datagram* datagram : type.datagrams) {
    if (datagram->view().has(offset, width)) {
      points.emplace_back(to_seconds(datagram->time - type.datagrams.front()->time),
                          datagram->value_at(offset, width));
    }
  }
  return scatter_plot(points);
}

}  // namespace

int run_inspect(const Options& options) {
  const InspectOptions& inspect = options.inspect;
  const auto [offset, width] = parse_plot(inspect.plot);
  CaptureSet captures(options.analyze.inputs);
  const bool json =
      inspect.format.empty() ? isatty(STDOUT_FILENO) == 0 && width == 0 : inspect.format == "json";
  BlockingOutput output("-");
  std::size_t number = 0;
  for (const auto& [ends, datagrams] : read_flows(captures, options)) {
    for (const PacketType& type : find_packet_types(datagrams)) {
      if (++number != inspect.type && inspect.type != 0) {
        continue;
      }
      const std::string from = ends.first.to_string();
      const std::string to = ends.second.to_string();
      output.write(json ? fmt::format("{{\"type\":{},\"from\":\"{}\",\"to\":\"{}\",{}}}\n", number,
                                      from, to, as_json(type))
                        : fmt::format("Type {}: {} > {}\n  {}\n", number, from, to,
                                      width > 0 ? inspect.plot + " against time\n" +
                                                      as_plot(type, offset, width)
                                                : as_text(type)));
    }
  }
  output.flush();
  captures.throw_if_damaged();
  if (number < std::max<std::size_t>(inspect.type, 1)) {
    throw std::runtime_error(
        fmt::format("the capture has {} UDP packet types with enough packets to inspect", number));
  }
  return 0;
}

}  // namespace mediatap
