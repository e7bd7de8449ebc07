#include "history/live_history_writer.hpp"

#include <spdlog/spdlog.h>

#include <utility>

#include "output/formats/json_line.hpp"

namespace mediatap {
namespace {

/// Some tens of megabytes at most.
constexpr std::size_t kMostWaitingRows = 50'000;
constexpr Duration kFlushInterval = 2s;

}  // namespace

std::unique_ptr<LiveHistoryWriter> LiveHistoryWriter::open(const HistoryOptions& options,
                                                           std::string sensor) {
  LiveHistory history(options, sensor);
  std::string failure;
  try {
    history.open();
  } catch (const KeptByAnotherMonitor& error) {
    spdlog::warn("{}, so this one does not", error.what());
    return nullptr;
  } catch (const std::exception& error) {
    failure = error.what();
  }
  return std::make_unique<LiveHistoryWriter>(std::move(history), std::move(sensor), failure);
}

LiveHistoryWriter::LiveHistoryWriter(LiveHistory history, std::string sensor,
                                     const std::string& failure)
    : history_(std::move(history)), sensor_(std::move(sensor)) {
  if (!failure.empty()) {
    note_failure(failure);
  }
  thread_ = std::thread([this] { run(); });
}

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
  pending_.append(std::exchange(collector_.rows, {}));
  dropped_ += pending_.cut_to(kMostWaitingRows);
  has_news_ = true;
  is_ending_ = last;
  wake_.notify_one();
}

void LiveHistoryWriter::run() {
  HistoryRows rows;
  for (bool is_last = false; !is_last;) {
    {
      std::unique_lock lock(mutex_);
      wake_.wait(lock, [this] { return std::exchange(has_news_, false); });
      rows.append(std::exchange(pending_, {}));
      is_last = is_ending_;
    }
    // The last rows get a second try, in case the first only found that the file is gone.
    if (try_to_write(rows) || (is_last && try_to_write(rows))) {
      rows = {};
    }
    dropped_ += rows.cut_to(kMostWaitingRows);
  }
  if (rows.size() > 0) {
    spdlog::warn("{} rows that waited for the history are lost", rows.size());
  }
}

bool LiveHistoryWriter::try_to_write(const HistoryRows& rows) {
  try {
    history_.write(rows);
  } catch (const std::exception& error) {
    note_failure(error.what());
    return false;
  }
  pruned_ = history_.calls_pruned();
  if (!std::exchange(failure_, "").empty()) {
    spdlog::info("writing the history again");
  }
  return true;
}

void LiveHistoryWriter::note_failure(const std::string& failure) {
  ++errors_;
  if (failure != std::exchange(failure_, failure)) {
    spdlog::warn("{}; capture goes on, and its rows wait in memory", failure);
  }
}

}  // namespace mediatap
