#include "history/history_writer.hpp"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <sys/file.h>

#include <utility>

#include "output/formats/json_line.hpp"

namespace mediatap {
namespace {

constexpr std::size_t kRowsPerTransaction = 20'000;
/// Some tens of megabytes at most.
constexpr std::size_t kMostWaitingRows = 50'000;
constexpr Duration kFlushInterval = 2s;

}  // namespace

void HistoryWriter::write(Timestamp time, const Event& event) {
  // Between two ticks, when every call that has rows has had its event.
  if (time != collector_.rows.latest && collector_.rows.size() >= kRowsPerTransaction) {
    collector_.sweep(false);
    store_.write(std::exchange(collector_.rows, {}));
  }
  collector_.add(time, event, sensor_());
}

void HistoryWriter::finish() {
  collector_.sweep(true);
  store_.write(std::exchange(collector_.rows, {}));
  if (store_.calls_dropped() > 0) {
    spdlog::warn(
        "the history dropped its {} oldest calls; --history-days and --history-size bound it",
        store_.calls_dropped());
  }
}

std::unique_ptr<LiveHistoryWriter> LiveHistoryWriter::open(const HistoryOptions& options,
                                                           std::string sensor) {
  HistoryStore store(options, true);
  Descriptor lock(::open((options.path + "-lock").c_str(), O_RDONLY | O_CREAT | O_CLOEXEC, 0644));
  if (!lock) {
    throw_errno("cannot open " + options.path + "-lock");
  }
  if (flock(lock.get(), LOCK_EX | LOCK_NB) != 0) {
    spdlog::warn("another monitor keeps the history {}, so this one does not", options.path);
    return nullptr;
  }
  return std::make_unique<LiveHistoryWriter>(std::move(store), std::move(lock), std::move(sensor));
}

LiveHistoryWriter::LiveHistoryWriter(HistoryStore store, Descriptor lock, std::string sensor)
    : store_(std::move(store)),
      lock_(std::move(lock)),
      sensor_(std::move(sensor)),
      thread_([this] { run(); }) {}

LiveHistoryWriter::~LiveHistoryWriter() {
  if (thread_.joinable()) {
    hand_over(true);
    thread_.join();
  }
}

void LiveHistoryWriter::write(Timestamp time, const Event& event) {
  collector_.add(time, event, sensor_);
  if (std::holds_alternative<StatsEvent>(event)) {
    collector_.rows.health.push_back(json_line(time, event, sensor_));
  }
}

void LiveHistoryWriter::flush() {
  if (const auto now = std::chrono::steady_clock::now(); now >= next_flush_) {
    next_flush_ = now + kFlushInterval;
    hand_over(false);
  }
}

void LiveHistoryWriter::finish() {
  hand_over(true);
  thread_.join();
}

void LiveHistoryWriter::hand_over(bool last) {
  collector_.sweep(last);
  const std::lock_guard lock(mutex_);
  pending_.append(std::exchange(collector_.rows, {.latest = collector_.rows.latest}));
  dropped_ += pending_.cut_to(kMostWaitingRows);
  has_news_ = true;
  is_ending_ = last;
  wake_.notify_one();
}

void LiveHistoryWriter::run() {
  HistoryRows rows;
  bool has_closed = false;
  bool is_failing = false;
  for (bool is_last = false; !is_last;) {
    {
      std::unique_lock lock(mutex_);
      wake_.wait(lock, [this] { return std::exchange(has_news_, false); });
      rows.append(std::exchange(pending_, {}));
      is_last = is_ending_;
    }
    try {
      if (const Count stopped = has_closed ? 0 : store_.close_stopped_calls(); stopped > 0) {
        spdlog::warn("closed {} calls that were open when mediatap was last stopped", stopped);
      }
      has_closed = true;
      if (rows.size() > 0) {
        store_.write(rows);
        rows = {};
      }
      if (std::exchange(is_failing, false)) {
        spdlog::info("writing the history again");
      }
    } catch (const std::exception& error) {
      ++errors_;
      dropped_ += rows.cut_to(kMostWaitingRows);
      if (!std::exchange(is_failing, true) || is_last) {
        spdlog::warn("{}; {} rows {}", error.what(), rows.size(),
                     is_last ? "are lost" : "wait in memory");
      }
    }
  }
}

}  // namespace mediatap
