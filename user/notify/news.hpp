#pragma once

#include <map>

#include "history/archive.hpp"
#include "notify/ledger.hpp"

namespace mediatap {

/// Finds what is new in a history, and worth a message. docs/notify.md gives the rules.
class News {
 public:
  /// `topics` is empty for all.
  News(Ledger& ledger, std::vector<std::string> topics)
      : ledger_(ledger), topics_(std::move(topics)) {}

  /// About once a second. `uptime` is by a clock that is never set.
  std::vector<Notice> read(Archive& archive, Timestamp now, Duration uptime);

 private:
  void read_incidents(Archive& archive, Timestamp since);
  void read_bad_calls(Archive& archive, Timestamp since);
  void read_failovers(Archive& archive, Timestamp since);
  void read_phones(Archive& archive, Timestamp since);
  void read_health(Archive& archive);
  bool is_told_otherwise(const CallEvent& call) const;
  bool may_yet_be_an_incident(const CallEvent& call);
  bool wants(Text topic) const;
  /// True once for each key.
  bool is_new(const std::string& key);

  Ledger& ledger_;
  std::vector<std::string> topics_;
  std::vector<Notice> found_;
  Timestamp now_;
  Duration uptime_{};
  std::map<std::string, Duration, std::less<>> held_since_;  // bad calls
  std::string last_stats_;
  Duration measured_{};  // when its `stats` last showed that
  Duration seen_running_{};
  Duration phones_read_ = -1h;
};

}  // namespace mediatap
