#pragma once

#include "history/file/small_transactions.hpp"

namespace mediatap {

/// Deletes from a history, a few pages at a time.
class Pruner {
 public:
  Pruner(Database& file, SmallTransactions& work) : file_(file), work_(work) {}

  void drop_older_than(Timestamp limit);
  /// Drops the oldest until the rest fits, and gives the room back to the file system.
  void shrink_to(std::int64_t bytes);
  /// Gives back all free pages beyond this size.
  void release_beyond(std::int64_t bytes);
  /// Whether anything that may name somebody has gone.
  bool has_erased() const { return has_erased_; }

 private:
  /// Each returns whether there was anything to drop.
  bool drop_oldest();
  bool drop_first_call(const std::string& choice, const Database::Values& values = {});
  bool drop_some_points(std::int64_t call, std::int64_t before_us = INT64_MAX);
  bool drop_some_details(std::int64_t call, std::int64_t before_us = INT64_MAX);
  bool drop_some_loads(std::int64_t before_us);
  bool drop_some_incidents(std::int64_t before_us);
  bool drop_some_registrations(Text condition, std::int64_t before_us);
  bool drop_some(Text table, Text key, Text condition, int rows, const Database::Values& values);

  Database& file_;
  SmallTransactions& work_;
  bool has_erased_ = false;
};

}  // namespace mediatap
