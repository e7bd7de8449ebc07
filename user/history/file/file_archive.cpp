#include <fmt/core.h>

#include "history/archive.hpp"
#include "history/file/conditions.hpp"
#include "history/file/format.hpp"
#include "history/file/kept_packets.hpp"
#include "history/file/monitor_mark.hpp"
#include "history/file/running_totals.hpp"
#include "output/formats/json_line.hpp"

namespace mediatap {
namespace {

class FileArchive final : public Archive {
 public:
  FileArchive(const std::string& path, Maybe<Duration> patience)
      : file_(open_history_to_read(path)) {
    if (patience) {
      file_.set_deadline(*patience);
    }
  }

  Page find(const CallQuery& query) override {
    const Conditions where(file_, query);
    const Text by_time = query.oldest_first ? "began, id" : "began DESC, id DESC";
    const Text order =
        query.open_since
            ? "verdict = 'good', verdict != 'bad', unusable_s DESC, troubled_s DESC, began, id"
            : by_time;
    Page page;
    CallQuery::Place last;
    file_.run(
        fmt::format("SELECT (SELECT event FROM call_events WHERE call = number), began, id FROM "
                    "(SELECT * FROM calls WHERE {0} ORDER BY {1} LIMIT {2}) ORDER BY {1}",
                    where.sql, order, query.limit + 1),
        where.values, [&](const Database::Row& row) {
          if (page.calls.size() == query.limit) {
            page.next = last;
          } else {
            page.calls.emplace_back(row.text(0));
            last = {row.integer(1), std::string(row.text(2))};
          }
        });
    return page;
  }

  Maybe<Call> call(const std::string& id) override {
    Maybe<Call> found;
    file_.run(
        "SELECT number, event, shift, streams_left_out, began, ended, sensor, uplink FROM calls "
        "JOIN call_events ON call_events.call = number LEFT JOIN call_notes ON call_notes.call = "
        "number WHERE id = ?",
        {id}, [&](const Database::Row& call) {
          found = {.event = std::string(call.text(1)),
                   .streams_left_out = static_cast<Count>(call.integer(3))};
          add_details(call.integer(0), call.integer(2) * 1us, *found);
          add_loads(call.text(6), call.text(7), call.integer(4), call.integer(5), found->details);
          add_timeline(call.integer(0), call.integer(2) * 1us, found->timeline);
        });
    return found;
  }

  std::vector<Tally> tally(const CallQuery& query, By by) override {
    file_.run("SAVEPOINT tally");  // so that a call that ends just now counts once
    std::vector<Tally> rows = RunningTotals(file_).tally(query, by);
    file_.run("RELEASE tally");
    return by == By::kHour ? hours_within(std::move(rows), query) : rows;
  }

  std::vector<std::string> names() override { return client_names(file_); }

  std::vector<std::string> incidents(Timestamp since, std::int64_t skipped) override {
    std::vector<std::string> events;
    file_.run(
        "SELECT event FROM incidents WHERE heard >= ? ORDER BY heard DESC, id LIMIT ? OFFSET ?",
        {to_unix_us(since), std::int64_t{kMostIncidents}, skipped},
        [&](const Database::Row& row) { events.emplace_back(row.text(0)); });
    return events;
  }

  Maybe<Incident> incident(const std::string& id) override {
    Maybe<Incident> found;
    JsonLines events([&](Timestamp /*time*/, const Event& event, Text sensor) {
      const auto& one = std::get<IncidentEvent>(event);
      add_loads(sensor, one.uplink, to_unix_us(one.start_time - 1min),
                to_unix_us(one.start_time + from_seconds(one.duration_s) + 1min), found->loads);
    });
    file_.run("SELECT event FROM incidents WHERE id = ?", {id}, [&](const Database::Row& row) {
      found = {std::string(row.text(0))};
      events.read(found->event);
    });
    return found;
  }

  /// A monitor of an older format leaves no mark.
  bool has_stopped() override {
    return has_latest_format(file_) && has_monitor_stopped(file_.path());
  }

  Maybe<std::filesystem::path> packet_folder() override { return packet_folder_of(file_.path()); }

  std::vector<std::string> registrations(bool with_past) override {
    std::vector<std::string> events;
    file_.run(
        "SELECT event FROM registrations WHERE ? OR standing != 'past' ORDER BY time DESC, rowid "
        "DESC LIMIT ?",
        {std::int64_t{with_past}, std::int64_t{kMostRegistrations}},
        [&](const Database::Row& row) { events.emplace_back(row.text(0)); });
    return events;
  }

  std::vector<std::string> health() override {
    std::vector<std::string> events;
    file_.run("SELECT event FROM health ORDER BY rowid", {},
              [&](const Database::Row& row) { events.emplace_back(row.text(0)); });
    return events;
  }

 private:
  /// Every stream, the latest alerts, and the last day's evidence.
  void add_details(std::int64_t call, Duration shift, Call& found) {
    constexpr std::int64_t kMostAlerts = 2000;
    constexpr Text kIsAlert = "(key LIKE 'start %' OR key LIKE 'end %')";
    std::int64_t alerts = 0;
    file_.run(fmt::format("SELECT count(*) FROM details WHERE call = ? AND {}", kIsAlert), {call},
              [&](const Database::Row& row) { alerts = row.integer(0); });
    std::int64_t to_pass_over = std::max<std::int64_t>(alerts - kMostAlerts, 0);
    found.alerts_left_out = static_cast<Count>(to_pass_over);
    Timestamp time;
    JsonLines moved([&](Timestamp /*written*/, const Event& event, Text sensor) {
      found.details.push_back(json_line(time, event, sensor));
    });
    file_.run(
        fmt::format(
            "SELECT event, time, {} FROM details WHERE call = ?1 AND (key NOT LIKE 'evidence %' OR "
            "time > (SELECT max(time) FROM details WHERE call = ?1) - 86400e6) ORDER BY time, key",
            kIsAlert),
        {call}, [&](const Database::Row& row) {
          if (row.integer(2) != 0 && to_pass_over > 0) {
            --to_pass_over;
          } else if (shift == 0s) {
            found.details.emplace_back(row.text(0));
          } else {
            time = Timestamp(row.integer(1) * 1us) + shift;
            moved.read(row.text(0));
          }
        });
  }

  /// Of a feed that never ends, the last day. A point far outside the call had a wrong time.
  void add_timeline(std::int64_t call, Duration shift, Timeline& timeline) {
    const std::int64_t shift_s = std::chrono::round<std::chrono::seconds>(shift).count();
    file_.run(
        "SELECT second + ?2, series, points FROM calls, timelines WHERE number = ?1 AND call = ?1 "
        "AND second BETWEEN max(began / 1000000 - 3600, ended / 1000000 - 86400) - ?2 AND "
        "ended / 1000000 + 3600 - ?2 ORDER BY second",
        {call, shift_s}, [&](const Database::Row& row) {
          unpack(row.integer(0), row.integer(1), row.bytes(2), timeline);
        });
  }

  /// Up to the first event that can cover the call's end. Of a long call, the last three hours.
  void add_loads(Text sensor, Text uplink, std::int64_t began_us, std::int64_t ended_us,
                 std::vector<std::string>& details) {
    file_.run(
        "SELECT time, duration_s * 1e6, up_bps, down_bps, up_by_second, down_by_second FROM "
        "(SELECT * FROM link_loads UNION ALL SELECT time, sensor, '', duration_s, up_bps, "
        "down_bps, '', '' FROM loads) "
        "WHERE time BETWEEN ? AND ? AND sensor = ? AND uplink = ? ORDER BY time",
        {std::max(began_us, ended_us - 3h / 1us), ended_us + 10s / 1us, sensor, uplink},
        [&](const Database::Row& row) {
          const auto number = [&](int column) { return static_cast<double>(row.integer(column)); };
          details.push_back(json_line(Timestamp(row.integer(0) * 1us),
                                      LinkEvent{number(1) / 1e6,
                                                number(2),
                                                number(3),
                                                0,
                                                0,
                                                {},
                                                uplink,
                                                row.text(4),
                                                row.text(5)},
                                      sensor));
        });
  }

  Database file_;
};

}  // namespace

std::unique_ptr<Archive> open_file_archive(const std::string& path, Maybe<Duration> patience) {
  return std::make_unique<FileArchive>(path, patience);
}

}  // namespace mediatap
