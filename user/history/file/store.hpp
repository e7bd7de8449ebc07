#pragma once

#include "history/file/collector.hpp"
#include "history/file/database.hpp"

namespace mediatap {

struct HistoryOptions {
  std::string path;
  double days = 30;
  double megabytes = 1000;
};

/// Writes rows into a history file, and keeps that within its bounds.
class HistoryStore {
 public:
  /// A `live` store's open calls are closed by the next one.
  HistoryStore(const HistoryOptions& options, bool live);

  /// All or nothing. What is there already stays as it is.
  void write(const HistoryRows& rows);
  /// Ends the calls that a live store has left open. Returns how many.
  Count close_stopped_calls();
  /// To stay within the bounds.
  Count calls_dropped() const { return dropped_; }
  Count calls() { return static_cast<Count>(file_.integer("SELECT count(*) FROM calls")); }

 private:
  void in_transaction(const std::function<void()>& work);
  void write(const std::string& id, const HistoryRows::Call& call, Text state);
  void prune(Timestamp latest);
  /// Returns whether there was anything to drop.
  bool drop_oldest();
  std::int64_t used_bytes();

  Database file_;
  bool is_live_;
  Duration longest_age_;
  std::int64_t most_bytes_;
  Count dropped_ = 0;
};

}  // namespace mediatap
