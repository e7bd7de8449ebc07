#pragma once

#include <set>

#include "history/file/collector.hpp"
#include "history/file/small_transactions.hpp"
#include "history/file/trusted_clock.hpp"
#include "history/history_options.hpp"

namespace mediatap {

/// Writes rows into a history file, and keeps that within its bounds.
class HistoryStore {
 public:
  /// A `live` store ages by the clock, and what it leaves open is closed by the next one.
  HistoryStore(const HistoryOptions& options, bool live);

  /// After an error, a part may have been written. The same rows again add nothing.
  void write(const HistoryRows& rows);
  /// Drops what is too old at that time.
  void expire(Timestamp now);
  /// Ends the calls and incidents that a live store of `sensor` has left open, except for those
  /// that are `still_open`. Returns how many of each.
  std::pair<Count, Count> close_stopped(Text sensor, const std::set<std::string>& still_open);

  /// Whether there is a call or an incident with this identifier.
  bool has(Text id);
  Count calls() { return static_cast<Count>(file_.integer("SELECT count(*) FROM calls")); }
  /// Since it was opened, to stay within the bounds.
  Count calls_pruned();
  /// The age beyond which a monitor drops calls, if one keeps this history.
  Maybe<Duration> monitors_longest_age();
  Database& file() { return file_; }

 private:
  /// How the size bound and the disk's free room are shared out.
  struct Room {
    std::int64_t file_bytes;
    std::int64_t transaction_pages;
  };

  void keep_bounds(const HistoryOptions& options);
  Room measure_room();
  void follow_clock();
  void write(const std::string& id, const HistoryRows::Call& call, Text state);
  void write(const HistoryRows::Incident& incident);
  void write(const HistoryRows::Registration& row);
  bool is_news(const std::string& id, const HistoryRows::Call& call);
  void note_date(const std::string& id, Timestamp heard);
  void empty_log();

  Database file_;
  Maybe<TrustedClock> clock_;  ///< if it is live
  std::chrono::steady_clock::time_point clock_read_ = std::chrono::steady_clock::now();
  std::int64_t pruned_before_ = 0;
  bool has_released_ = false;
  bool log_has_erased_rows_ = true;  ///< as it may after a crash
};

}  // namespace mediatap
