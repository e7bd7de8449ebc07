#include "output/report/report.hpp"

#include <spdlog/spdlog.h>

#include <filesystem>
#include <stdexcept>
#include <vector>

#include "capture/files/decompress.hpp"
#include "cli/commands.hpp"
#include "cli/overwrite_guard.hpp"
#include "cli/replay.hpp"
#include "output/calls/stand_in_calls.hpp"
#include "output/delivery/line_output.hpp"
#include "output/formats/event_reader.hpp"
#include "output/privacy/anonymizer.hpp"

namespace mediatap {
namespace {

/// A pipe cannot be looked into twice, so it is taken for a log.
bool is_capture(const std::string& path) {
  std::error_code unused;
  if (path == "-" || std::filesystem::is_fifo(path, unused)) {
    return false;
  }
  return std::filesystem::is_directory(path, unused) || is_capture_file(path);
}

void read_logs(const std::vector<std::string>& paths, EventSink& sink, Report::Origin& origin) {
  StandInCalls with_calls(sink);
  EventReader reader(with_calls);
  for (const std::string& path : paths) {
    const Count before = reader.events_read();
    try {
      std::uint64_t position = 0;
      ByteWindow input = decompressed(ByteWindow(open_file(path, position)));
      for (Bytes part; !(part = input.peek_some()).empty(); input.consume(part.size())) {
        reader.feed({reinterpret_cast<const char*>(part.data()), part.size()});
      }
    } catch (const CaptureError& error) {
      origin.warnings.push_back(fmt::format("{}: {}", path, error.what()));
    }
    reader.finish();
    if (reader.events_read() == before) {
      throw std::runtime_error(path +
                               " is neither a capture file nor a log of mediatap's JSON events");
    }
  }
  with_calls.finish();
  origin.sensors = reader.sensors();
  if (reader.lines_skipped() > 0) {
    origin.warnings.push_back(
        fmt::format("Broken lines in the log were skipped: {}.", reader.lines_skipped()));
  }
}

}  // namespace

int run_report(const Options& options) {
  const std::vector<std::string>& inputs = options.analyze.inputs;
  if (options.report_file.empty()) {
    throw UsageError("report needs -o FILE.html");
  }
  refuse_to_overwrite(options.report_file, inputs);
  Report report;
  Report::Origin origin;
  for (const std::string& input : inputs) {
    origin.inputs.push_back(input == "-" ? "standard input"
                                         : std::filesystem::path(input).filename().string());
  }
  std::optional<CaptureSet> captures;
  if (is_capture(inputs.front())) {
    replay_captures(captures.emplace(inputs), options, options.measure.datapath(), report, true);
    origin.warnings = captures->damage();
  } else if (const auto key = options.privacy.key()) {
    Anonymizer anonymizer(*key, report);
    read_logs(inputs, anonymizer, origin);
  } else {
    read_logs(inputs, report, origin);
  }
  BlockingOutput output(options.report_file);
  output.write(report.html(origin));
  output.flush();
  if (captures) {
    captures->throw_if_damaged();
  }
  for (const std::string& warning : origin.warnings) {
    spdlog::warn("{}", warning);
  }
  return 0;
}

}  // namespace mediatap
