/// Counting calls: what one call adds to each of the site's tables.
#pragma once

#include <functional>
#include <map>
#include <string>

#include "events/field_types.hpp"

namespace mediatap {

/// The numbers are stored in histories.
enum class By : std::uint8_t {
  kTime,  ///< the quarter of an hour in which a call began
  /// The hours, starting at every quarter, in which it ran. It is poor or bad only in those in
  /// which it had trouble. Quarters serve every time zone, and cannot be added up to hours.
  kHour,
  kService,
  kClient,  ///< its name, or else its address
  kSide,    ///< these three count troubled calls alone
  kPlace,
  kCause,
  kUplink,  ///< a call that failed over counts for both
};
inline constexpr std::size_t kWaysToCount = 8;
inline constexpr std::int64_t kQuarterS = 900;
inline constexpr std::int64_t kHourS = 3600;
inline constexpr std::int64_t kDayS = 86'400;

struct Counts {
  std::int64_t troubled() const { return poor + bad; }
  void add(const Counts& more, std::int64_t times = 1);

  std::int64_t calls = 0;
  std::int64_t poor = 0;
  std::int64_t bad = 0;
  std::int64_t unmeasured = 0;  ///< of the others
  std::int64_t explained = 0;   ///< of the poor and the bad, by an incident
  std::int64_t call_s = 0;      ///< without the unmeasured
  std::int64_t troubled_s = 0;  ///< of the poor and the bad
};

/// The calls of one time, or of one name.
struct Tally : Counts {
  std::int64_t second = 0;
  std::string name;
};

/// One call, or several that are alike.
struct CountedCall {
  std::string& name(By by) { return names.at(static_cast<std::size_t>(by)); }
  /// Calls `take` for each row that it adds to. Unless that is by time, `second` is its start.
  void share_out(
      By by, const std::function<void(std::int64_t second, Text name, const Counts&)>& take) const;

  Counts counts;
  std::int64_t began_s = 0;
  std::int64_t ended_s = 0;
  std::string troubled_spans;
  std::array<std::string, kWaysToCount> names;
  std::string previous_uplink;
};

/// Adds up one table.
class Tallies {
 public:
  explicit Tallies(By by) : by_(by) {}

  void add(std::int64_t second, Text name, const Counts& counts);
  void add(const CountedCall& call);
  /// In the order of their times, or of their names.
  std::vector<Tally> rows() const;

 private:
  By by_;
  std::map<std::pair<std::int64_t, std::string>, Tally> rows_;
};

}  // namespace mediatap
