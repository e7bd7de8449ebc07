#pragma once

#include "history/file/database.hpp"
#include "mediatap/descriptor.hpp"
#include "notify/notice.hpp"

namespace mediatap {

/// What a notifier must remember across a restart: what it has told, what waits its turn, and what
/// each receiver has yet to get.
class Ledger {
 public:
  struct Letter {
    std::int64_t number = 0;
    std::string message;
  };

  /// A subject is raised at most this often.
  static constexpr Duration kFoldTime = 10min;
  /// For each receiver. Beyond it the oldest go.
  static constexpr std::int64_t kMostLetters = 1000;

  /// Throws if another notifier has it.
  explicit Ledger(const std::string& path);

  /// All that `work` changes is kept, or none of it.
  void at_once(const std::function<void()>& work);

  /// When a key was noted.
  Maybe<Timestamp> time_of(Text key);
  void note(Text key, Timestamp time);
  void forget(Text key);
  /// Those with this prefix that were noted earlier.
  void forget_before(Text prefix, Timestamp time);

  /// It is folded into a notice of the same subject that waits.
  void add(Notice notice, Timestamp now, unsigned most_per_hour);
  bool was_raised_lately(Text subject, Timestamp now);
  /// Removes and returns those whose turn has come, oldest first.
  std::vector<Notice> take_due(Timestamp now, unsigned most_per_hour);

  void post(Text receiver, Text message);
  Maybe<Letter> first_letter(Text receiver);
  void remove_letter(std::int64_t number);

 private:
  bool has_room(bool is_urgent, Timestamp now, unsigned most_per_hour, std::int64_t ahead);

  Descriptor lock_;
  Database file_;
};

}  // namespace mediatap
