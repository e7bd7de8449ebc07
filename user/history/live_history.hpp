#pragma once

#include <memory>

#include "history/file/store.hpp"
#include "mediatap/descriptor.hpp"

namespace mediatap {

class KeptByAnotherMonitor : public std::runtime_error {
 public:
  explicit KeptByAnotherMonitor(const std::string& path)
      : runtime_error("another monitor keeps the history " + path) {}
};

/// A monitor's hold on its history. It lets go of a file that is removed, replaced or damaged, and
/// takes up whatever sound one has that name.
class LiveHistory {
 public:
  LiveHistory(HistoryOptions options, std::string sensor)
      : options_(std::move(options)), sensor_(std::move(sensor)) {}

  /// Both throw what is wrong, and may be tried again. Writing opens the file too.
  void open();
  void write(const HistoryRows& rows);

  Count calls_pruned() const { return pruned_earlier_ + pruned_; }

 private:
  /// It differs when a file does, and is zero if there is none.
  struct Stamp {
    std::uint64_t inode = 0;
    std::int64_t size = 0;
    std::int64_t changed_ns = 0;

    static Stamp of(const std::string& path);
    bool operator==(const Stamp&) const = default;
  };
  struct Damage {
    std::string message;
    Stamp file;
  };

  void lock();
  void check_file();
  void forget_log_of_damaged_file();
  void close();
  void close_untouched();
  [[noreturn]] void fail(const DatabaseError& error);
  Stamp log_stamp() const { return Stamp::of(options_.path + "-wal"); }

  HistoryOptions options_;
  std::string sensor_;
  Descriptor lock_;
  std::uint64_t lock_inode_ = 0;
  std::unique_ptr<HistoryStore> store_;
  bool has_closed_stopped_ = false;
  std::set<std::string> open_ids_;  // of this monitor's calls and incidents
  // As the last write left them.
  Stamp stamp_;
  std::int64_t data_version_ = 0;
  Maybe<Damage> damage_;
  Stamp abandoned_log_;  // the write-ahead log of a file that may be damaged
  Count pruned_ = 0;
  Count pruned_earlier_ = 0;
};

}  // namespace mediatap
