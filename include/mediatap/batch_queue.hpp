#pragma once

#include <sched.h>

#include <array>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <mutex>
#include <span>
#include <vector>

namespace mediatap {

/// On one processor, a second thread only costs.
inline bool has_second_processor() {
  cpu_set_t allowed{};
  return sched_getaffinity(0, sizeof(allowed), &allowed) == 0 && CPU_COUNT(&allowed) > 1;
}

/// Hands bytes from one thread to another, in order and in a fixed space. They go in batches, so
/// that the lock costs nothing.
class BatchQueue {
 public:
  static constexpr std::size_t kBatchSize = std::size_t{128} << 10;

  /// For the writer: hands over this much of its last batch, unless that is zero, and waits for
  /// room for the next. Empty once the queue is closed.
  std::span<std::uint8_t> hand_over(std::size_t size) {
    std::unique_lock lock(mutex_);
    if (size > 0) {
      sizes_[written_++ % kBatches] = size;
    }
    if (written_ - read_ >= kWorthWaking) {
      changed_.notify_one();
    }
    changed_.wait(lock, [this] { return is_closed_ || written_ - read_ < kBatches; });
    return is_closed_ ? std::span<std::uint8_t>() : batch(written_, kBatchSize);
  }

  /// For the reader: gives its last batch back, and waits for the next. Empty at the end.
  std::span<const std::uint8_t> take() {
    std::unique_lock lock(mutex_);
    read_ = taken_;
    if (written_ - read_ <= kBatches - kWorthWaking) {
      changed_.notify_one();
    }
    changed_.wait(lock, [this] { return is_closed_ || read_ < written_; });
    if (read_ == written_) {
      return {};
    }
    ++taken_;
    return batch(read_, sizes_[read_ % kBatches]);
  }

  /// By either. What has been handed over can still be taken.
  void close(const std::exception_ptr& error = nullptr) {
    const std::lock_guard lock(mutex_);
    is_closed_ = true;
    error_ = error_ ? error_ : error;
    changed_.notify_all();
  }

  void throw_if_failed() {
    if (const std::lock_guard lock(mutex_); error_) {
      std::rethrow_exception(error_);
    }
  }

 private:
  static constexpr std::size_t kBatches = 32;
  /// The quicker thread sleeps until it has this many, since waking is dear.
  static constexpr std::size_t kWorthWaking = 4;

  std::span<std::uint8_t> batch(std::size_t number, std::size_t size) {
    std::vector<std::uint8_t>& bytes = batches_[number % kBatches];
    bytes.resize(kBatchSize);
    return {bytes.data(), size};
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::array<std::vector<std::uint8_t>, kBatches> batches_;
  std::array<std::size_t, kBatches> sizes_{};
  std::size_t written_ = 0;
  std::size_t read_ = 0;
  std::size_t taken_ = 0;
  bool is_closed_ = false;
  std::exception_ptr error_;
};

}  // namespace mediatap
