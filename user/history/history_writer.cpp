#include "history/history_writer.hpp"

#include <spdlog/spdlog.h>

#include <utility>

namespace mediatap {
namespace {

constexpr std::size_t kRowsPerBatch = 20'000;

}  // namespace

void HistoryWriter::write(Timestamp time, const Event& event) {
  // Between two ticks, when every call that has rows has had its event.
  if (time != std::exchange(last_time_, time) && collector_.rows.size() >= kRowsPerBatch) {
    write_rows(false);
  }
  if (!subject_of(event).empty()) {
    input_time_.add(time);
  }
  collector_.add(time, event, sensor_());
}

void HistoryWriter::write_rows(bool last) {
  collector_.sweep(last);
  for (const auto& [id, call] : collector_.rows.calls) {
    earliest_end_ = std::min(earliest_end_, call.ended);
  }
  store_.write(std::exchange(collector_.rows, {}));
}

void HistoryWriter::finish() {
  write_rows(true);
  // Only now, since a time that was wrong for a while has been put right by the input's end.
  store_.expire(input_time_.reached().value_or(Timestamp()));
  if (const Count pruned = store_.calls_pruned(); pruned > 0) {
    spdlog::warn(
        "the history dropped its {} oldest calls; --history-days and --history-size bound it",
        pruned);
  }
  if (const Maybe<Duration> age = store_.monitors_longest_age();
      age && earliest_end_ < std::chrono::system_clock::now() - *age) {
    spdlog::warn(
        "calls older than {:g} days will not stay, because a monitor keeps this history and drops "
        "them; load them into another file, or raise the monitor's history-days",
        to_seconds(*age) / 86'400);
  }
}

}  // namespace mediatap
