#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <filesystem>
#include <functional>
#include <map>
#include <mutex>
#include <thread>

#include "events/field_types.hpp"

namespace mediatap {

/// Writes the calls' files, and keeps their folder within its bounds. A thread does that, so a slow
/// or full disk costs only packets. It touches no file that is not named like a call's.
class PacketFolder {
 public:
  /// Of these calls, those that the history has dropped. It may throw.
  using FindGone = std::function<std::vector<std::string>(const std::vector<std::string>&)>;

  struct Change {
    std::string call_id;
    std::string header;  ///< replaces the file's start; empty to remove the file
    std::string blocks;  ///< are appended
    bool is_first = false;
  };

  /// Throws if the folder cannot be made or written to. `find_gone` may be empty.
  PacketFolder(std::filesystem::path path, std::uint64_t most_bytes, FindGone find_gone);
  PacketFolder(PacketFolder&&) = delete;
  /// Writes what waits.
  ~PacketFolder();

  /// False if too much is waiting.
  bool submit(Change change);
  Count errors() const { return errors_; }

 private:
  struct File {
    std::uint64_t bytes = 0;
    std::filesystem::file_time_type written;
    bool is_open = false;  ///< nothing has gone missing from it, so more may follow
  };

  void run();
  void apply(const Change& change);
  void write(const Change& change, File& file);
  void make_room(std::uint64_t bytes);
  void drop_gone();
  void remove(const std::string& call_id);
  void warn_once(Text what);
  std::filesystem::path path_of(const std::string& call_id) const;

  std::filesystem::path path_;
  std::uint64_t most_bytes_;
  FindGone find_gone_;
  std::map<std::string, File> files_;  // only the thread uses these three
  std::uint64_t bytes_ = 0;
  bool has_warned_ = false;
  std::atomic<Count> errors_ = 0;

  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<Change> waiting_;
  std::size_t waiting_bytes_ = 0;
  bool is_ending_ = false;
  std::thread thread_;
};

}  // namespace mediatap
