#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>

#include "output/delivery/destination.hpp"
#include "output/delivery/line_output.hpp"

namespace mediatap {

/// Never keeps the caller waiting. A thread writes from a bounded queue, and retries after errors.
class QueuedOutput final : public LineOutput {
 public:
  /// Throws if a file cannot be opened. A socket's receiver may come later.
  QueuedOutput(const std::string& name, std::size_t capacity_bytes,
               std::uint64_t most_file_bytes = 0);
  QueuedOutput(QueuedOutput&&) = delete;
  ~QueuedOutput() override { stop(); }

  /// Drops the line if the queue is full.
  void write(std::string_view line) override;
  /// Wakes the thread. Throws if standard output has gone for good.
  void flush() override;
  /// For log rotation. What is still queued goes to the new file.
  void reopen();
  /// Waits a few seconds for the queue to empty, and says what was left.
  void stop();

  std::uint64_t lines_dropped() const { return dropped_; }
  std::uint64_t errors() const { return errors_; }

 private:
  void run();
  /// Returns how much of `lines` was written.
  std::size_t try_to_write(std::string_view lines);

  Destination destination_;
  std::size_t capacity_;
  std::string unflushed_;  // only the caller's thread uses it
  std::uint64_t dropped_ = 0;
  std::atomic<std::size_t> queued_bytes_ = 0;
  std::atomic<std::uint64_t> errors_ = 0;
  std::atomic<bool> reopen_ = false;
  std::atomic<bool> reader_gone_ = false;
  bool failing_ = false;  // only the writing thread uses it

  std::mutex mutex_;
  std::condition_variable wake_;
  std::string pending_;
  std::optional<std::chrono::steady_clock::time_point> deadline_;
  std::thread thread_;
};

}  // namespace mediatap
