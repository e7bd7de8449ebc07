#include <spdlog/spdlog.h>

#include <algorithm>
#include <bit>
#include <filesystem>
#include <vector>

#include "cli/client_names.hpp"
#include "cli/commands.hpp"
#include "cli/log_files.hpp"
#include "cli/overwrite_guard.hpp"
#include "cli/progress_bar.hpp"
#include "cli/replay.hpp"
#include "history/file/format.hpp"
#include "history/replay.hpp"
#include "history/scratch_history.hpp"
#include "history/site_summary.hpp"
#include "output/calls/stand_in_calls.hpp"
#include "output/delivery/line_output.hpp"
#include "output/privacy/anonymizer.hpp"
#include "output/report/report_page.hpp"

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

void read_logs(const std::vector<std::string>& paths, EventSink& sink, ReportPage::Origin& origin) {
  LogFiles logs(paths);
  StandInCalls with_calls(sink);
  ProgressBar bar("events");
  logs.read(with_calls, [&](Maybe<double> share, Count events) { bar.show(share, events); });
  bar.erase();
  with_calls.finish();
  origin.sensors = logs.sensors();
  origin.warnings = logs.warnings();
}

void read_histories(const std::vector<std::string>& paths, CallQuery query, EventSink& sink,
                    Report& report, ReportPage::Origin& origin) {
  constexpr std::size_t kMostCalls = 5000;
  query.limit = kMostCalls;
  for (const std::string& path : paths) {
    const std::unique_ptr<Archive> archive = open_file_archive(path);
    const Archive::Page page = archive->find(query);
    JsonLines calls([&](Timestamp /*time*/, const Event& event, Text /*sensor*/) {
      const auto* found = std::get_if<CallEvent>(&event);
      if (auto call =
              found != nullptr ? archive->call(std::string(found->call_id)) : std::nullopt) {
        // No more than the page can show.
        if (const std::size_t most = std::max<std::size_t>(500'000 / page.calls.size(), 100);
            call->timeline.size() > 2 * most) {
          call->timeline =
              thinned(call->timeline,
                      static_cast<std::int64_t>(std::bit_floor(call->timeline.size() / most)));
        }
        replay(*call, sink, report, origin);
      }
    });
    for (const std::string& call : page.calls) {
      calls.read(call);
    }
    JsonLines incidents(
        [&](Timestamp time, const Event& event, Text /*sensor*/) { sink.write(time, event); });
    for (const std::string& incident : archive->incidents(query.from.value_or(Timestamp()), 0)) {
      incidents.read(incident);
    }
    if (page.next) {
      origin.warnings.push_back(fmt::format(
          "Only the latest {} calls are shown; narrow them with --from or --client.", kMostCalls));
    }
  }
}

/// A file may be named for a person or a number, and a warning may quote its name or its lines.
ReportPage::Origin without_names(ReportPage::Origin origin, bool is_history) {
  const std::size_t count = origin.inputs.size();
  origin.inputs = {count == 1 ? "one input" : fmt::format("{} inputs", count)};
  if (!is_history && !origin.warnings.empty()) {
    origin.warnings = {"A part of the input could not be read."};
  }
  return origin;
}

/// Tells the report whether each call fits the filters.
struct Chooser final : EventSink {
  Chooser(CallQuery wanted, EventSink& to, Report& of)
      : query(std::move(wanted)), next(to), report(of) {}

  void write(Timestamp time, const Event& event) override {
    next.write(time, event);
    if (const auto* call = std::get_if<CallEvent>(&event)) {
      report.set_chosen(query.matches(*call));
    }
  }

  CallQuery query;
  EventSink& next;
  Report& report;
};

/// Of captures or logs. Returns the captures, whose damage is an error once the page is written.
std::unique_ptr<CaptureSet> read_events(const Options& options, EventSink& sink,
                                        ReportPage::Origin& origin) {
  ClientNames named({.name_files = options.privacy.name_files}, sink);
  if (!is_capture(options.analyze.inputs.front())) {
    read_logs(options.analyze.inputs, named, origin);
    return nullptr;
  }
  Options in_the_clear = options;
  in_the_clear.privacy = {.identities = options.privacy.identities};
  auto captures = std::make_unique<CaptureSet>(options.analyze.inputs);
  replay_captures(*captures, in_the_clear, options.measure.datapath(), named, true);
  origin.warnings = captures->damage();
  return captures;
}

int finish(const Options& options, Text page, const CaptureSet* captures,
           const ReportPage::Origin& origin) {
  BlockingOutput output(options.report_file);
  output.write(page);
  output.flush();
  if (captures != nullptr) {
    captures->throw_if_damaged();
  }
  for (const std::string& warning : origin.warnings) {
    spdlog::warn("{}", warning);
  }
  return 0;
}

/// Other inputs are counted by way of a history of their calls, so their size costs no memory.
int write_summary(const Options& options, bool is_history) {
  if (is_history && options.analyze.inputs.size() > 1) {
    throw UsageError("--summary takes one history, or logs, or captures");
  }
  constexpr std::size_t kClients = 10;
  const SummaryRequest request{options.query(), WallClock(), std::chrono::system_clock::now(),
                               kClients, options.privacy.key().has_value()};
  ReportPage::Origin origin;
  std::optional<ScratchHistory> scratch;
  const auto captures = is_history ? nullptr : read_events(options, scratch.emplace(), origin);
  const auto archive =
      open_file_archive(scratch ? scratch->path() : options.analyze.inputs.front());
  return finish(options, summary_page(site_summary(*archive, request)), captures.get(), origin);
}

}  // namespace

int run_report(const Options& options) {
  const std::vector<std::string>& inputs = options.analyze.inputs;
  if (options.report_file.empty()) {
    throw UsageError("report needs -o FILE.html");
  }
  refuse_to_overwrite(options.report_file, inputs);
  const bool is_history = std::ranges::any_of(inputs, looks_like_a_history);
  if (is_history && !std::ranges::all_of(inputs, looks_like_a_history)) {
    throw UsageError("a history cannot be mixed with logs or captures; import those into it");
  }
  if (is_history && !options.privacy.name_files.empty()) {
    spdlog::info("a history has its own names, so --names is not used");
  }
  if (options.summary) {
    return write_summary(options, is_history);
  }
  Report report;
  ReportPage::Origin origin;
  for (const std::string& input : inputs) {
    origin.inputs.push_back(input == "-" ? "standard input"
                                         : std::filesystem::path(input).filename().string());
  }
  // Calls are chosen by their real addresses, so these are hidden only afterwards.
  std::optional<Anonymizer> anonymizer;
  if (const auto key = options.privacy.key()) {
    anonymizer.emplace(*key, report);
  }
  EventSink& hidden = anonymizer ? static_cast<EventSink&>(*anonymizer) : report;
  Chooser chooser(options.query(), hidden, report);
  std::unique_ptr<CaptureSet> captures;
  if (is_history) {
    read_histories(inputs, options.query(), hidden, report, origin);
  } else {
    captures = read_events(options, options.filters == CallFilters() ? hidden : chooser, origin);
  }
  if (options.filters != CallFilters() && ReportPage(report).worst_call_json() == "null") {
    spdlog::warn("no call matches; try a wider time, a part of the name, or the address");
  }
  return finish(options,
                ReportPage(report).html(anonymizer ? without_names(origin, is_history) : origin),
                captures.get(), origin);
}

}  // namespace mediatap
