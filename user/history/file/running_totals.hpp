#pragma once

#include "history/call_query.hpp"
#include "history/file/database.hpp"
#include "history/tally.hpp"

namespace mediatap {

/// Sums of calls by hour and day, so that counting a month does not read its calls.
///
/// They hold each call that has ended, up to a number that settings::kTotalled has. A reader takes
/// the other calls, and those at the ragged ends of its span, from their own rows.
class RunningTotals {
 public:
  explicit RunningTotals(Database& file);

  /// A call's row changes or goes only between these two, in one transaction.
  void remove(std::int64_t call) { count_if_totalled(call, -1); }
  void add(std::int64_t call) { count_if_totalled(call, 1); }
  bool is_behind() const;
  void catch_up(std::int64_t most_calls);

  std::vector<Tally> tally(const CallQuery& query, By by) const;

 private:
  void count_if_totalled(std::int64_t call, int sign);
  void count(std::int64_t first_call, std::int64_t last_call, int sign);
  void add_sums(By by, std::span<const std::int64_t> lengths, std::int64_t from_s,
                std::int64_t to_s, Tallies& tallies) const;
  void add_calls(const CallQuery& query, Tallies& tallies) const;
  void add_untotalled(std::int64_t from_s, std::int64_t to_s, Tallies& tallies) const;

  Database& file_;
  std::int64_t last_totalled_;
};

}  // namespace mediatap
