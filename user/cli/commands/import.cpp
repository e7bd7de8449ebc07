#include <spdlog/spdlog.h>

#include "cli/client_names.hpp"
#include "cli/commands.hpp"
#include "cli/log_files.hpp"
#include "cli/progress_bar.hpp"
#include "history/history_writer.hpp"
#include "output/calls/stand_in_calls.hpp"
#include "output/privacy/anonymizer.hpp"

namespace mediatap {
namespace {

/// Hides what is new to the history. A call that it has under the log's own identifier came from
/// the same service, which has hidden it already: hidden twice, it would be another call.
class AnonymizeOnce final : public EventSink {
 public:
  AnonymizeOnce(const CryptoPan::Key& key, HistoryWriter& history)
      : history_(history), anonymizer_(key, history) {}

  void write(Timestamp time, const Event& event) override {
    if (const Text id = subject_of(event); id != last_id_) {
      last_id_ = id;
      is_known_ = history_.has(id);
    }
    is_known_ ? history_.write(time, event) : anonymizer_.write(time, event);
  }
  void finish() override { history_.finish(); }

 private:
  HistoryWriter& history_;
  Anonymizer anonymizer_;
  std::string last_id_;
  bool is_known_ = false;
};

}  // namespace

int run_import(const Options& options) {
  if (options.history.path.empty()) {
    throw UsageError("import needs --history FILE");
  }
  LogFiles logs(options.analyze.inputs);
  HistoryWriter history(options.history, [&]() -> Text { return logs.sensor(); });
  const Count before = history.calls();
  std::optional<AnonymizeOnce> anonymizer;
  if (const auto key = options.privacy.key()) {
    anonymizer.emplace(*key, history);
  }
  ClientNames named(options.privacy, anonymizer ? static_cast<EventSink&>(*anonymizer) : history);
  StandInCalls with_calls(named);
  ProgressBar bar("events");
  try {
    logs.read(with_calls, [&](Maybe<double> share, Count events) { bar.show(share, events); });
  } catch (const std::runtime_error&) {
    with_calls.finish();  // what has been read is kept
    throw;
  }
  with_calls.finish();
  bar.erase();
  for (const std::string& warning : logs.warnings()) {
    spdlog::warn("{}", warning);
  }
  spdlog::info("the history had {} calls, and now has {}", before, history.calls());
  return 0;
}

}  // namespace mediatap
