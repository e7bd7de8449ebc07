#pragma once

#include "history/file/database.hpp"

namespace mediatap {

/// Splits work into transactions. Each goes through the write-ahead log whole, so a large one would
/// break the size bound, and on a nearly full disk could not even delete.
class SmallTransactions {
 public:
  /// Each may change about this many pages.
  SmallTransactions(Database& file, std::int64_t pages) : file_(file), budget_(pages) {}
  SmallTransactions(SmallTransactions&&) = delete;
  /// Undoes what has not been committed.
  ~SmallTransactions();

  /// Comes before each step that changes up to this many pages.
  void reserve(std::int64_t pages);
  /// Whether a step of this size would begin another transaction.
  bool is_full(std::int64_t pages) const { return spent_ > 0 && spent_ + pages > budget_; }
  void commit();

 private:
  Database& file_;
  std::int64_t budget_;
  std::int64_t spent_ = 0;
};

}  // namespace mediatap
