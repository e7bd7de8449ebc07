#pragma once

#include <filesystem>
#include <memory>

#include "events/call_id.hpp"
#include "history/call_query.hpp"
#include "history/tally.hpp"
#include "history/too_slow.hpp"
#include "output/calls/timeline.hpp"

namespace mediatap {

/// Where past calls can be found: a history file, or the fleet's tables. Events come as JSON lines.
class Archive {
 public:
  struct Page {
    std::vector<std::string> calls;  ///< the latest event of each
    Maybe<CallQuery::Place> next;
  };

  struct Call {
    std::string event;                 ///< its latest
    std::vector<std::string> details;  ///< its alerts and evidence, its streams' totals, the load
    Timeline timeline;
    Count alerts_left_out = 0;  ///< the earliest, counted in events
    Count streams_left_out = 0;
  };

  struct Incident {
    std::string event;               ///< its latest
    std::vector<std::string> loads;  ///< from a minute before it until a minute after
  };

  static constexpr int kMostIncidents = 200;
  static constexpr int kMostRegistrations = 100'000;
  static constexpr int kMostNames = 100'000;

  virtual ~Archive() = default;

  virtual Page find(const CallQuery& query) = 0;
  virtual Maybe<Call> call(const std::string& id) = 0;
  /// By the hour, it has those that begin in the query's span.
  virtual std::vector<Tally> tally(const CallQuery& query, By by) = 0;
  /// Every client's name.
  virtual std::vector<std::string> names() = 0;
  /// The latest event of each incident that was heard of since then, newest first.
  virtual std::vector<std::string> incidents(Timestamp since, std::int64_t skipped) = 0;
  virtual Maybe<Incident> incident(const std::string& id) = 0;
  /// Each telephone's latest event, or `with_past` all, newest first.
  virtual std::vector<std::string> registrations(bool with_past) = 0;
  /// Each sensor's last few `stats`, oldest first.
  virtual std::vector<std::string> health() = 0;
  /// Whether it is certain that the monitor that kept it does not run.
  virtual bool has_stopped() { return false; }
  /// That of `--keep-packets`, if there is one.
  virtual Maybe<std::filesystem::path> packet_folder() { return std::nullopt; }

  Maybe<std::filesystem::path> packets_of(const std::string& call_id) {
    const auto folder = CallId::is_one(call_id) ? packet_folder() : std::nullopt;
    const std::filesystem::path file = folder.value_or("") / (call_id + ".pcapng");
    std::error_code unused;
    return folder && is_regular_file(file, unused) ? Maybe<std::filesystem::path>(file)
                                                   : std::nullopt;
  }
};

/// With `patience`, the archive throws TooSlow once that much time has passed since it was opened.
/// Neither ever writes.
std::unique_ptr<Archive> open_file_archive(const std::string& path, Maybe<Duration> patience = {});
/// `url` is that of any shard: http[s]://[USER:PASSWORD@]HOST[:PORT].
std::unique_ptr<Archive> open_fleet_archive(const std::string& url, Maybe<Duration> patience = {});

inline std::vector<Tally> hours_within(std::vector<Tally> hours, const CallQuery& query) {
  std::erase_if(hours, [&](const Tally& hour) {
    const Timestamp start(hour.second * 1s);
    return start < query.from.value_or(Timestamp()) || start > query.to.value_or(start);
  });
  return hours;
}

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
