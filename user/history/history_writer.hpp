#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "history/file/store.hpp"
#include "mediatap/descriptor.hpp"

namespace mediatap {

/// Keeps the events of captures or logs in a history. It waits for the disk, and throws.
class HistoryWriter final : public EventSink {
 public:
  /// `sensor` gives the name that goes with the event at hand.
  HistoryWriter(const HistoryOptions& options, std::function<Text()> sensor)
      : store_(options, false), sensor_(std::move(sensor)) {}

  void write(Timestamp time, const Event& event) override;
  void finish() override;
  Count calls() { return store_.calls(); }

 private:
  HistoryStore store_;
  std::function<Text()> sensor_;
  HistoryCollector collector_;
};

/// The same for a live link. It never keeps the caller waiting: a thread writes, and retries after
/// errors, while a bounded number of rows wait.
class LiveHistoryWriter final : public EventSink {
 public:
  /// Null, after a warning, if another monitor keeps this history.
  static std::unique_ptr<LiveHistoryWriter> open(const HistoryOptions& options, std::string sensor);

  LiveHistoryWriter(HistoryStore store, Descriptor lock, std::string sensor);
  LiveHistoryWriter(LiveHistoryWriter&&) = delete;
  ~LiveHistoryWriter() override;

  void write(Timestamp time, const Event& event) override;
  /// Often. Every 2 s it hands the rows to the thread.
  void flush();
  void finish() override;

  Count errors() const { return errors_; }
  Count rows_dropped() const { return dropped_; }

 private:
  void hand_over(bool last);
  void run();

  HistoryStore store_;  // only the thread uses it
  Descriptor lock_;
  std::string sensor_;
  HistoryCollector collector_;
  std::chrono::steady_clock::time_point next_flush_;
  std::atomic<Count> errors_ = 0;
  std::atomic<Count> dropped_ = 0;

  std::mutex mutex_;
  std::condition_variable wake_;
  HistoryRows pending_;
  bool has_news_ = false;
  bool is_ending_ = false;
  std::thread thread_;
};

}  // namespace mediatap
