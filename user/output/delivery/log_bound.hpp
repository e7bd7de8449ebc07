#pragma once

#include <cstdint>
#include <filesystem>

namespace mediatap {

/// Keeps a log and its older parts, logrotate's too, within a size. An older part's name is the
/// log's, a dot, and digits: `events.jsonl.20261221-100000-123456` or `events.jsonl.2.gz`.
class LogBound {
 public:
  LogBound(std::filesystem::path log, std::uint64_t bytes) : log_(std::move(log)), wanted_(bytes) {}

  /// Deletes the oldest parts until the log has room to grow to the size that this returns.
  std::uint64_t make_room() const;
  /// Makes the log an older part. Throws std::filesystem::filesystem_error.
  void set_aside() const;

 private:
  std::filesystem::path log_;
  std::uint64_t wanted_;
};

}  // namespace mediatap
