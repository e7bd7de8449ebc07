#pragma once

#include <memory>
#include <stdexcept>

#include "history/call_query.hpp"
#include "output/calls/timeline.hpp"

namespace mediatap {

/// The question is too large to answer in time.
class TooSlow : public std::runtime_error {
 public:
  TooSlow() : runtime_error("the search took too long; narrow its time, or name a client") {}
};

/// Where past calls can be found: a history file, or the fleet's tables. Events come as JSON lines.
class Archive {
 public:
  struct Page {
    std::vector<std::string> calls;  ///< the latest event of each
    Maybe<CallQuery::Place> next;
  };

  struct Call {
    std::string event;                 ///< its latest
    std::vector<std::string> details;  ///< its alerts, its streams' totals, and the link's load
    Timeline timeline;
    Count alerts_left_out = 0;  ///< the earliest, counted in events
    Count streams_left_out = 0;
  };

  /// The calls that started in one quarter of an hour, or those of one service or client.
  struct Tally {
    std::int64_t second = 0;
    std::string name;
    Count calls = 0;
    Count poor = 0;
    Count bad = 0;
    Count unmeasured = 0;  ///< of the others
  };
  enum class By { kTime, kService, kClient };

  static constexpr int kMostIncidents = 200;
  static constexpr int kMostRegistrations = 100'000;

  virtual ~Archive() = default;

  virtual Page find(const CallQuery& query) = 0;
  virtual Maybe<Call> call(const std::string& id) = 0;
  /// The latest times, or the 20 most troubled of the others.
  virtual std::vector<Tally> tally(const CallQuery& query, By by) = 0;
  /// The latest event of each incident that was heard of since then, newest first.
  virtual std::vector<std::string> incidents(Timestamp since) = 0;
  /// Each telephone's latest event, or `with_past` all, newest first.
  virtual std::vector<std::string> registrations(bool with_past) = 0;
  /// Each sensor's last few `stats`, oldest first.
  virtual std::vector<std::string> health() = 0;
};

/// With `patience`, the archive throws TooSlow once that much time has passed since it was opened.
/// Neither ever writes.
std::unique_ptr<Archive> open_file_archive(const std::string& path, Maybe<Duration> patience = {});
/// `url` is that of any shard: http[s]://[USER:PASSWORD@]HOST[:PORT].
std::unique_ptr<Archive> open_fleet_archive(const std::string& url, Maybe<Duration> patience = {});

/// Calls `take` on each page of the answer.
void for_each_page(Archive& archive, CallQuery query, auto&& take) {
  query.limit = 1000;
  do {
    const Archive::Page page = archive.find(query);
    take(page.calls);
    query.after = page.next;
  } while (query.after);
}

}  // namespace mediatap
