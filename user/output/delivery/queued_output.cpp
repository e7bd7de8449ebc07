#include "output/delivery/queued_output.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

namespace mediatap {
namespace {

using Clock = std::chrono::steady_clock;

constexpr Duration kPatience = 100ms;
constexpr Duration kRetryInterval = 500ms;
constexpr Duration kTimeToFinish = 3s;

}  // namespace

QueuedOutput::QueuedOutput(const std::string& name, std::size_t capacity_bytes,
                           std::uint64_t most_file_bytes)
    : destination_(name, Destination::Mode::kAppend, most_file_bytes), capacity_(capacity_bytes) {
  if (!destination_.is_socket()) {
    destination_.open();
  }
  thread_ = std::thread([this] { run(); });
}

void QueuedOutput::write(std::string_view line) {
  if (queued_bytes_ + unflushed_.size() + line.size() > capacity_) {
    ++dropped_;
    return;
  }
  unflushed_ += line;
  // One tick can write more than the queue holds, so the thread starts on it early.
  if (unflushed_.size() > capacity_ / 64) {
    flush();
  }
}

void QueuedOutput::flush() {
  if (reader_gone_) {
    throw_errno("cannot write to standard output", EPIPE);
  }
  if (!unflushed_.empty()) {
    queued_bytes_ += unflushed_.size();
    const std::lock_guard lock(mutex_);
    pending_ += unflushed_;
    unflushed_.clear();
    wake_.notify_one();
  }
}

void QueuedOutput::reopen() {
  const std::lock_guard lock(mutex_);
  reopen_ = !destination_.is_standard_output();
  wake_.notify_one();
}

void QueuedOutput::stop() {
  if (thread_.joinable()) {
    {
      const std::lock_guard lock(mutex_);
      pending_ += std::exchange(unflushed_, "");
      deadline_ = Clock::now() + kTimeToFinish;
      wake_.notify_one();
    }
    thread_.join();
  }
}

void QueuedOutput::run() {
  std::string batch;
  std::string_view rest;
  std::unique_lock lock(mutex_);
  while (!reader_gone_ &&
         !(deadline_ && (Clock::now() > *deadline_ || (rest.empty() && pending_.empty())))) {
    if (rest.empty()) {
      wake_.wait(lock, [this] { return !pending_.empty() || reopen_ || deadline_; });
      batch.swap(pending_);
      pending_.clear();
      rest = batch;
    }
    lock.unlock();
    const std::size_t written = try_to_write(rest);
    rest.remove_prefix(written);
    queued_bytes_ -= written;
    lock.lock();
  }
  const auto left = std::ranges::count(rest, '\n') + std::ranges::count(pending_, '\n');
  if (left > 0 && !reader_gone_) {
    spdlog::warn("{} events could not be written to {}", left, destination_.name());
  }
}

std::size_t QueuedOutput::try_to_write(std::string_view lines) {
  try {
    if (reopen_.exchange(false) || (!destination_.is_open() && !lines.empty())) {
      destination_.open();
    }
    const std::size_t written = lines.empty() ? 0 : destination_.write(lines, kPatience);
    if (written > 0 && std::exchange(failing_, false)) {
      spdlog::info("writing to {} again", destination_.name());
    }
    return written;
  } catch (const std::exception& error) {
    const auto* cause = dynamic_cast<const std::system_error*>(&error);
    reader_gone_ =
        destination_.is_standard_output() && cause != nullptr && cause->code().value() == EPIPE;
    ++errors_;
    if (!reader_gone_ && !std::exchange(failing_, true)) {
      spdlog::warn("{}; events wait in the queue", error.what());
    }
    std::this_thread::sleep_for(reader_gone_ ? 0s : kRetryInterval);
    return 0;
  }
}

}  // namespace mediatap
