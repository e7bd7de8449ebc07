#pragma once

#include <set>

#include "history/call_query.hpp"
#include "history/fleet/clickhouse.hpp"

namespace mediatap::fleet {

inline constexpr Text kCallTypes = "'call', 'call_end'";
/// A call's start in Unix seconds.
inline constexpr Text kStart = "toInt64(toDateTime(substring(start_time, 1, 19), 'UTC'))";
/// A call's length grows even if the clock is set back.
inline constexpr Text kLatestFirst = "event_type DESC, duration_s DESC, timestamp DESC";

/// The start of a query's source, up to its other conditions.
std::string events_of(Text types);
/// A column's text as one word of a row, and back.
std::string as_word(Text column);
std::string from_word(const std::string& word);

/// Says in ClickHouse's SQL which calls a query wants.
class Calls {
 public:
  explicit Calls(const Clickhouse& server) : server_(server) {}

  /// What follows FROM. It has each call's latest event, whole or with what is counted of it.
  std::string source(const CallQuery& query, bool is_whole);
  std::vector<std::string> names() const;
  /// A text column, or else an empty text: tables lack new columns until they are upgraded.
  std::string column(Text name);

 private:
  std::string steady_conditions(const CallQuery& query);
  std::string latest_conditions(const CallQuery& query);
  std::string of_name(const CallQuery& query) const;
  std::string of_trouble(const CallQuery& query);
  bool has(Text column);

  const Clickhouse& server_;
  Maybe<std::set<std::string, std::less<>>> columns_;
};

}  // namespace mediatap::fleet
