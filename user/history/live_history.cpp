#include "history/live_history.hpp"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <sqlite3.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <utility>

#include "history/file/format.hpp"
#include "history/file/monitor_mark.hpp"

namespace mediatap {

LiveHistory::Stamp LiveHistory::Stamp::of(const std::string& path) {
  struct stat status {};
  stat(path.c_str(), &status);
  return {status.st_ino, status.st_size,
          (status.st_mtim.tv_sec * 1s + status.st_mtim.tv_nsec * 1ns).count()};
}

void LiveHistory::lock() {
  const std::string path = lock_path_of(options_.path);
  if (lock_ && Stamp::of(path).inode == lock_inode_) {
    return;
  }
  Descriptor lock(::open(path.c_str(), O_RDONLY | O_CREAT | O_CLOEXEC, 0644));
  if (!lock) {
    throw_errno("cannot open the history's lock " + path);
  }
  if (flock(lock.get(), LOCK_EX | LOCK_NB) != 0) {
    if (errno != EWOULDBLOCK) {
      throw_errno("cannot take the history's lock " + path);
    }
    throw KeptByAnotherMonitor(options_.path);
  }
  mark_running(lock);
  lock_ = std::move(lock);
  lock_inode_ = Stamp::of(path).inode;
}

void LiveHistory::open() {
  lock();
  if (store_) {
    return;
  }
  if (damage_ && damage_->file == Stamp::of(options_.path) && abandoned_log_ == log_stamp()) {
    throw std::runtime_error(damage_->message);  // a short check might miss it this time
  }
  try {
    forget_log_of_damaged_file();
    store_ = std::make_unique<HistoryStore>(options_, true);
    stamp_ = Stamp::of(options_.path);
    data_version_ = store_->file().integer("PRAGMA data_version");
  } catch (const DatabaseError& error) {
    fail(error);
  }
  damage_.reset();
  abandoned_log_ = {};
  has_closed_stopped_ = false;
}

/// Somebody has put a sound copy in the damaged file's place. The pages in that one's write-ahead
/// log would spoil it.
void LiveHistory::forget_log_of_damaged_file() {
  if (abandoned_log_.size > 0 && abandoned_log_ == log_stamp() &&
      is_sound_only_without_its_log(options_.path)) {
    unlink((options_.path + "-wal").c_str());
    unlink((options_.path + "-shm").c_str());
  }
}

void LiveHistory::write(const HistoryRows& rows) {
  const auto follow = [this](const std::string& id, bool is_over) {
    if (is_over) {
      open_ids_.erase(id);
    } else {
      open_ids_.insert(id);
    }
  };
  for (const auto& [id, call] : rows.calls) {
    follow(id, call.is_over);
  }
  for (const HistoryRows::Incident& incident : rows.incidents) {
    follow(incident.id, incident.is_over);
  }
  check_file();
  open();
  try {
    if (!has_closed_stopped_) {
      store_->write(HistoryRows());  // which makes room, if the bound has been lowered
      if (const auto [calls, incidents] = store_->close_stopped(sensor_, open_ids_);
          calls + incidents > 0) {
        spdlog::warn("closed {} calls and {} incidents that were open when mediatap last stopped",
                     calls, incidents);
      }
      has_closed_stopped_ = true;
    }
    if (rows.size() > 0) {
      store_->write(rows);
    }
    pruned_ = store_->calls_pruned();
    data_version_ = store_->file().integer("PRAGMA data_version");
    stamp_ = Stamp::of(options_.path);
  } catch (const DatabaseError& error) {
    fail(error);
  }
}

/// SQLite would go on writing to a file that has no name any more, and trusts the pages that it has
/// in memory.
void LiveHistory::check_file() {
  if (!store_) {
    return;
  }
  const Stamp stamp = Stamp::of(options_.path);
  if (stamp.inode != stamp_.inode || log_stamp().inode == 0) {
    // What is in the log belongs to the old file, wherever that is now.
    sqlite3_wal_checkpoint_v2(store_->file().handle(), nullptr, SQLITE_CHECKPOINT_TRUNCATE, nullptr,
                              nullptr);
    close();
    throw std::runtime_error(
        fmt::format("the history {} was removed or replaced, so it is opened anew", options_.path));
  }
  try {
    // The version rises with every write that goes through SQLite.
    if (stamp != stamp_ && store_->file().integer("PRAGMA data_version") == data_version_) {
      close_untouched();  // opening it again checks it
    }
  } catch (const DatabaseError& error) {
    fail(error);
  }
}

void LiveHistory::fail(const DatabaseError& error) {
  stamp_ = Stamp::of(options_.path);
  if (error.is_damage()) {
    close_untouched();
    damage_ = {error.what(), stamp_};
  }
  throw error;
}

void LiveHistory::close_untouched() {
  if (store_) {
    sqlite3_db_config(store_->file().handle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
  }
  close();
  abandoned_log_ = log_stamp();
}

void LiveHistory::close() {
  store_.reset();
  pruned_earlier_ += std::exchange(pruned_, 0);
}

}  // namespace mediatap
