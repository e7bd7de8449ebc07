#include <fmt/chrono.h>

#include "capture/text/text_file.hpp"
#include "cli/archives.hpp"
#include "cli/commands.hpp"
#include "history/wall_clock.hpp"
#include "mediatap/descriptor.hpp"
#include "output/formats/csv_writer.hpp"
#include "output/formats/json_line.hpp"
#include "output/text/escape.hpp"
#include "output/text/readable.hpp"

namespace mediatap {
namespace {

constexpr auto kColumns = "{:19}  {:>12}  {:11}  {:8}  {:24}  {}\n";

std::string row_of(const CallEvent& call, Text sensor) {
  std::string client = call.connection.client.ip.to_string();
  client += call.client_name.empty() ? "" : fmt::format(" {}", call.client_name);
  if (!call.sip.caller.empty() || !call.sip.callee.empty()) {
    client += fmt::format(", {} to {}", call.sip.caller, call.sip.callee);
  }
  client += sensor.empty() ? "" : fmt::format(" at {}", sensor);
  return fmt::format(kColumns, fmt::format("{:%F %T}", local_time(call.start_time)),
                     (call.ended ? "" : "> ") + readable_duration(call.duration_s),
                     for_terminal(call.standing()), for_terminal(call.service),
                     for_terminal(call.call_id), for_terminal(client)) +
         (call.standing() == "good" ? "" : fmt::format("  {}\n", for_terminal(call.summary)));
}

void write_packets(Archive& archive, const std::string& call_id) {
  if (isatty(STDOUT_FILENO) != 0) {
    throw UsageError("--packets writes a capture; add > call.pcapng, or pipe it into tshark -r -");
  }
  if (!archive.call(call_id)) {
    throw std::runtime_error(
        fmt::format("there is no call \"{:.60}\"; it may be older than the history", call_id));
  }
  const auto path = archive.packets_of(call_id);
  if (!path) {
    throw std::runtime_error(archive.packet_folder()
                                 ? "this call has no packets; only calls that go wrong have, the "
                                   "oldest go first, and of many at once only a sample is kept"
                                 : "no packets are kept here; monitor --keep-packets does that, on "
                                   "the sensor's own host");
  }
  read_in_parts(*path, "the packets", 64, [](Text part) {
    if (std::fwrite(part.data(), 1, part.size(), stdout) != part.size() ||
        std::fflush(stdout) != 0) {
      throw_errno("cannot write to standard output");
    }
  });
}

}  // namespace

int run_calls(const Options& options) {
  CallQuery query = options.query();
  query.oldest_first = true;
  const std::unique_ptr<Archive> archive = open_archive(options);
  if (!options.packets_of.empty()) {
    write_packets(*archive, options.packets_of);
    return 0;
  }
  BlockingOutput output("-");
  std::optional<CsvWriter> csv;
  if (options.output.format == "csv") {
    csv.emplace(output, "", EventTypeSet{EventType::kCall, EventType::kCallEnd});
  }
  const bool is_table = options.output.is_table();
  Count rows = 0;
  JsonLines events([&](Timestamp time, const Event& event, Text sensor) {
    if (csv) {
      csv->set_sensor(sensor);
      csv->write(time, event);
    } else if (const auto* call = std::get_if<CallEvent>(&event)) {
      output.write(rows++ > 0 ? ""
                              : fmt::format(kColumns, "START (LOCAL)", "LENGTH", "VERDICT",
                                            "SERVICE", "CALL ID", "CLIENT"));
      output.write(row_of(*call, options.fleet.empty() ? "" : sensor));
    }
  });
  for_each_page(*archive, query, [&](const std::vector<std::string>& calls) {
    for (const std::string& call : calls) {
      csv || is_table ? events.read(call) : output.write(call + "\n");
    }
  });
  if (is_table && rows == 0) {
    output.write(
        options.filters == CallFilters()
            ? "There are no calls yet. monitor, analyze and import add them, with --history.\n"
            : "No call matches. Try a wider time, a part of the name, or the address. Numbers are "
              "kept only with --identities.\n");
  }
  output.flush();
  return 0;
}

}  // namespace mediatap
