#include <fmt/ranges.h>
#include <sqlite3.h>

#include "history/archive.hpp"
#include "history/file/format.hpp"
#include "history/file/settings.hpp"
#include "output/calls/kept_call.hpp"
#include "output/formats/json_line.hpp"

namespace mediatap {
namespace {

/// The text of a WHERE clause and its values, which it borrows from the query.
class Conditions {
 public:
  Conditions(Database& file, const CallQuery& query) {
    const std::int64_t monitor_heard = settings::get(file, settings::kMonitorHeard).value_or(0);
    if (query.network) {
      range_ = {query.network->address().raw(), query.network->last().raw()};
      if (query.network->address() == query.network->last()) {
        add("client = ?", {Bytes(range_[0].bytes)});
      } else {
        add("client BETWEEN ? AND ?", {Bytes(range_[0].bytes), Bytes(range_[1].bytes)});
      }
    }
    if (!query.name.empty()) {
      const bool is_whole =
          file.integer("SELECT 1 FROM calls WHERE name = ? LIMIT 1", {query.name}) != 0;
      add(is_whole ? "name = ?" : "instr(lower(name), ?)", {query.name});
    }
    if (query.from) {
      // No call that began earlier can reach this time, so the search need not look further back.
      const std::int64_t longest =
          file.integer("SELECT ended - began FROM calls ORDER BY ended - began DESC LIMIT 1");
      const std::int64_t from = to_unix_us(*query.from);
      // A live call has gone on since it was last written, for as long as its monitor has.
      const std::int64_t first_live = file.integer(
          "SELECT coalesce(min(+began), ?) FROM calls WHERE state IN ('live', 'open') AND state = "
          "'live'",
          {from});
      add("began >= ? AND (ended >= ? OR (state = 'live' AND max(heard, ?) >= ?))",
          {std::min(from - longest, first_live), from, monitor_heard, from - kEventIntervalUs});
    }
    if (query.to) {
      add("began <= ?", {to_unix_us(*query.to)});
    }
    add_list("verdict", query.verdicts);
    add_list("service", query.services);
    add_list("coverage", query.coverages);
    add_list(
        "coalesce(side, iif(verdict = 'good', '', (SELECT json_extract(event, '$.side') FROM "
        "call_events WHERE call = number)))",
        query.sides);
    add_list("place", query.places);
    add_list(
        "coalesce(outcome, iif(service = 'sip', (SELECT json_extract(event, '$.sip_outcome') FROM "
        "call_events WHERE call = number), ''))",
        query.outcomes);
    if (!query.uplinks.empty()) {
      sql += " AND (TRUE";
      add_list("uplink", query.uplinks);
      sql += " OR TRUE";
      add_list("previous_uplink", query.uplinks);
      sql += ")";
    }
    if (!query.sensor.empty()) {
      add("sensor = ?", {query.sensor});
    }
    if (!query.number.empty()) {
      add("(instr(asserted_caller, ?) OR number IN (SELECT call FROM parties WHERE sip_call_id = ? "
          "OR "
          "instr(caller, ?) OR instr(callee, ?)))",
          {query.number, query.sip_call_id, query.number, query.number});
    }
    if (query.open_since) {
      // A SIP call may have nothing new to say for a long time.
      const std::int64_t since = to_unix_us(*query.open_since);
      add("state IN ('live', 'open') AND iif(state = 'live', max(heard, ?), heard + iif(number IN "
          "(SELECT call FROM parties), ?, 0)) >= ?",
          {monitor_heard, std::int64_t{kLongestQuiet / 1us}, since});
    }
    if (query.after) {
      add(query.oldest_first ? "(began, id) > (?, ?)" : "(began, id) < (?, ?)",
          {query.after->start_us, query.after->call_id});
    }
  }
  Conditions(Conditions&&) = delete;
  ~Conditions() = default;

  std::string sql = "TRUE";
  Database::Values values;

 private:
  static constexpr std::int64_t kEventIntervalUs = 15'000'000;

  void add(Text condition, const Database::Values& more) {
    sql.append(" AND ").append(condition);
    values.insert(values.end(), more.begin(), more.end());
  }
  void add_list(Text column, const std::vector<std::string>& words) {
    if (!words.empty()) {
      add(fmt::format("{} IN ({})", column, fmt::join(std::vector<Text>(words.size(), "?"), ",")),
          {words.begin(), words.end()});
    }
  }

  std::array<mt_address, 2> range_{};
};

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
    run(fmt::format("SELECT (SELECT event FROM call_events WHERE call = number), began, id FROM "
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
    run("SELECT number, event, shift, streams_left_out, began, ended FROM calls JOIN call_events "
        "ON "
        "call_events.call = number LEFT JOIN call_notes ON call_notes.call = number WHERE id = ?",
        {id}, [&](const Database::Row& call) {
          found = {.event = std::string(call.text(1)),
                   .streams_left_out = static_cast<Count>(call.integer(3))};
          add_details(call.integer(0), call.integer(2) * 1us, *found);
          add_loads(call.integer(0), call.integer(4), call.integer(5), found->details);
          add_timeline(call.integer(0), call.integer(2) * 1us, found->timeline);
        });
    return found;
  }

  std::vector<Tally> tally(const CallQuery& query, By by) override {
    const Conditions where(file_, query);
    std::vector<Tally> tallies;
    const Text name = by == By::kService ? "service" : "iif(name = '', client, name)";
    run(fmt::format(
            "SELECT {}, count(*), sum(verdict = 'poor'), sum(verdict = 'bad'), {}, sum(verdict = "
            "'good' AND coverage = 'none') FROM calls "
            "WHERE {} GROUP BY 1, 2 ORDER BY {}",
            by == By::kTime ? "began / 900000000 * 900, ''" : fmt::format("0, {}", name),
            by == By::kClient ? "name = ''" : "FALSE", where.sql,
            by == By::kTime ? "1 DESC LIMIT 10000" : "sum(verdict != 'good') DESC, 2 LIMIT 20"),
        where.values, [&](const Database::Row& row) {
          const bool is_address = row.integer(5) != 0 && row.bytes(1).size() == sizeof(mt_address);
          const std::string label =
              is_address ? Address::from_bytes(row.bytes(1)).to_string() : std::string(row.text(1));
          tallies.push_back({row.integer(0), label, static_cast<Count>(row.integer(2)),
                             static_cast<Count>(row.integer(3)), static_cast<Count>(row.integer(4)),
                             static_cast<Count>(row.integer(6))});
        });
    return tallies;
  }

  std::vector<std::string> incidents(Timestamp since) override {
    std::vector<std::string> events;
    run("SELECT event FROM incidents WHERE heard >= ? ORDER BY heard DESC, id LIMIT ?",
        {to_unix_us(since), std::int64_t{kMostIncidents}},
        [&](const Database::Row& row) { events.emplace_back(row.text(0)); });
    return events;
  }

  std::vector<std::string> registrations(bool with_past) override {
    std::vector<std::string> events;
    run("SELECT event FROM registrations WHERE ? OR standing != 'past' ORDER BY time DESC, rowid "
        "DESC LIMIT ?",
        {std::int64_t{with_past}, std::int64_t{kMostRegistrations}},
        [&](const Database::Row& row) { events.emplace_back(row.text(0)); });
    return events;
  }

  std::vector<std::string> health() override {
    std::vector<std::string> events;
    run("SELECT event FROM health ORDER BY rowid", {},
        [&](const Database::Row& row) { events.emplace_back(row.text(0)); });
    return events;
  }

 private:
  /// Every stream, and the latest alerts.
  void add_details(std::int64_t call, Duration shift, Call& found) {
    constexpr std::int64_t kMostAlerts = 2000;
    constexpr Text kIsAlert = "(key LIKE 'start %' OR key LIKE 'end %')";
    std::int64_t alerts = 0;
    run(fmt::format("SELECT count(*) FROM details WHERE call = ? AND {}", kIsAlert), {call},
        [&](const Database::Row& row) { alerts = row.integer(0); });
    std::int64_t to_pass_over = std::max<std::int64_t>(alerts - kMostAlerts, 0);
    found.alerts_left_out = static_cast<Count>(to_pass_over);
    Timestamp time;
    JsonLines moved([&](Timestamp /*written*/, const Event& event, Text sensor) {
      found.details.push_back(json_line(time, event, sensor));
    });
    run(fmt::format("SELECT event, time, {} FROM details WHERE call = ? ORDER BY time, key",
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
    run("SELECT second + ?2, series, points FROM calls, timelines WHERE number = ?1 AND call = ?1 "
        "AND second BETWEEN max(began / 1000000 - 3600, ended / 1000000 - 86400) - ?2 AND "
        "ended / 1000000 + 3600 - ?2 ORDER BY second",
        {call, shift_s}, [&](const Database::Row& row) {
          unpack(row.integer(0), row.integer(1), row.bytes(2), timeline);
        });
  }

  /// Up to the first event that can cover the call's end. Of a long call, the last three hours.
  void add_loads(std::int64_t call, std::int64_t began_us, std::int64_t ended_us,
                 std::vector<std::string>& details) {
    run("SELECT time, loads.sensor, duration_s * 1e6, up_bps, down_bps, calls.uplink FROM calls, "
        "(SELECT time, sensor, '' AS uplink, duration_s, up_bps, down_bps FROM loads WHERE time "
        "BETWEEN ?2 AND ?3 UNION ALL SELECT * FROM uplink_loads WHERE time BETWEEN ?2 AND ?3) AS "
        "loads USING (sensor, uplink) WHERE number = ?1 ORDER BY time",
        {call, std::max(began_us, ended_us - 3h / 1us), ended_us + 10s / 1us},
        [&](const Database::Row& row) {
          const auto number = [&](int column) { return static_cast<double>(row.integer(column)); };
          details.push_back(
              json_line(Timestamp(row.integer(0) * 1us),
                        LinkEvent{number(2) / 1e6, number(3), number(4), 0, 0, {}, row.text(5)},
                        row.text(1)));
        });
  }

  void run(const std::string& sql, const Database::Values& values,
           const std::function<void(const Database::Row&)>& take) {
    try {
      file_.run(sql, values, take);
    } catch (const DatabaseError& error) {
      if (error.code == SQLITE_INTERRUPT) {
        throw TooSlow();
      }
      throw;
    }
  }

  Database file_;
};

}  // namespace

std::unique_ptr<Archive> open_file_archive(const std::string& path, Maybe<Duration> patience) {
  return std::make_unique<FileArchive>(path, patience);
}

}  // namespace mediatap
