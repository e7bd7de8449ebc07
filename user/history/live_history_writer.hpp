#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "history/live_history.hpp"

namespace mediatap {

/// Keeps a live link's events in a history. It never throws, and never keeps the caller waiting: a
/// thread writes, and retries after errors, while a bounded number of rows wait.
class LiveHistoryWriter final : public EventSink {
 public:
  /// Null, after a warning, if another monitor keeps this history.
  static std::unique_ptr<LiveHistoryWriter> open(const HistoryOptions& options, std::string sensor);

  /// `failure` is why the history could not be opened, if it could not.
  LiveHistoryWriter(LiveHistory history, std::string sensor, const std::string& failure);
  LiveHistoryWriter(LiveHistoryWriter&&) = delete;
  ~LiveHistoryWriter() override;

  void write(Timestamp time, const Event& event) override;
  /// Often. Every 2 s it hands the rows to the thread.
  void flush();
  void finish() override;

  Count errors() const { return errors_; }
  Count rows_dropped() const { return dropped_; }
  Count calls_pruned() const { return pruned_; }

 private:
  void hand_over(bool last);
  void run();
  bool try_to_write(const HistoryRows& rows);
  void note_failure(const std::string& failure);

  LiveHistory history_;  // only the thread uses these two
  std::string failure_;
  std::string sensor_;
  HistoryCollector collector_;
  std::chrono::steady_clock::time_point next_flush_;
  std::atomic<Count> errors_ = 0;
  std::atomic<Count> dropped_ = 0;
  std::atomic<Count> pruned_ = 0;

  std::mutex mutex_;
  std::condition_variable wake_;
  HistoryRows pending_;
  bool has_news_ = false;
  bool is_ending_ = false;
  std::thread thread_;
};

}  // namespace mediatap
