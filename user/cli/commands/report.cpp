#include "output/report/report.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <filesystem>
#include <vector>

#include "cli/commands.hpp"
#include "cli/log_files.hpp"
#include "cli/overwrite_guard.hpp"
#include "cli/progress_bar.hpp"
#include "cli/replay.hpp"
#include "output/calls/stand_in_calls.hpp"
#include "output/delivery/line_output.hpp"
#include "output/privacy/anonymizer.hpp"

namespace mediatap {
namespace {

/// A pipe cannot be looked into twice, so it is taken for a log.
bool is_capture(const std::string& path) {
  std::error_code unused;
  if (path == "-" || std::filesystem::is_fifo(path, unused)) {
    return false;
  }
  if (!std::filesystem::is_directory(path, unused)) {
    return is_capture_file(path);
  }
  return std::ranges::any_of(
      std::filesystem::directory_iterator(path, unused),
      [](const auto& entry) { return entry.is_regular_file() && is_capture_file(entry.path()); });
}

void read_logs(const std::vector<std::string>& paths, EventSink& sink, Report::Origin& origin) {
  LogFiles logs(paths);
  StandInCalls with_calls(sink);
  ProgressBar bar("events");
  logs.read(with_calls, [&](Maybe<double> share, Count events) { bar.show(share, events); });
  bar.erase();
  with_calls.finish();
  origin.sensors = logs.sensors();
  origin.warnings = logs.warnings();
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
