#include "history/file/store.hpp"

#include <fmt/core.h>
#include <sqlite3.h>

#include <filesystem>

#include "history/call_query.hpp"
#include "history/file/format.hpp"
#include "output/formats/json_line.hpp"

namespace mediatap {
namespace {

constexpr std::int64_t kPageSize = 4096;

/// The rest of a small disk is the log's, and the gateway's own.
std::int64_t bound_of(const HistoryOptions& options) {
  std::error_code unused;
  const auto disk = static_cast<double>(std::filesystem::space(options.path, unused).capacity);
  return static_cast<std::int64_t>(disk > 0 ? std::min(options.megabytes * 1e6, disk / 4)
                                            : options.megabytes * 1e6);
}

}  // namespace

HistoryStore::HistoryStore(const HistoryOptions& options, bool live)
    : file_(open_history_to_write(options.path)),
      is_live_(live),
      longest_age_(from_seconds(options.days * 86'400)),
      most_bytes_(bound_of(options)) {
  // A part of the bound is left for the write-ahead log.
  const std::int64_t log_pages = std::clamp<std::int64_t>(most_bytes_ / 16 / kPageSize, 1, 2000);
  most_bytes_ -= 2 * log_pages * kPageSize;
  file_.execute(fmt::format("PRAGMA wal_autocheckpoint = {}; PRAGMA journal_size_limit = {}",
                            log_pages, log_pages * kPageSize));
}

void HistoryStore::in_transaction(const std::function<void()>& work) {
  file_.run("BEGIN IMMEDIATE");
  try {
    work();
    file_.run("COMMIT");
  } catch (const DatabaseError&) {
    sqlite3_exec(file_.handle(), "ROLLBACK", nullptr, nullptr, nullptr);  // unless SQLite has
    throw;
  }
}

void HistoryStore::write(const HistoryRows& rows) {
  in_transaction([&] {
    for (const auto& [id, call] : rows.calls) {
      const Text open = is_live_ ? "live" : "open";
      write(id, call, call.is_over ? "ended" : open);
    }
    for (const auto& [id, time, key, event] : rows.details) {
      file_.run("INSERT OR IGNORE INTO details SELECT number, ?, ?, ? FROM calls WHERE id = ?",
                {to_unix_us(time), key, event, id});
    }
    for (const auto& [id, second, packed] : rows.points) {
      file_.run(
          "INSERT INTO timelines SELECT number, ?, ? FROM calls WHERE id = ? ON CONFLICT DO UPDATE "
          "SET points = excluded.points WHERE length(excluded.points) > length(points)",
          {second, Bytes(packed), id});
    }
    for (const std::string& event : rows.health) {
      file_.run("INSERT INTO health VALUES (?)", {event});
      file_.run("DELETE FROM health WHERE rowid < last_insert_rowid() - 6");
    }
    for (const auto& [id, heard, is_over, event] : rows.incidents) {
      file_.run(
          "INSERT INTO incidents VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE "
          "SET heard = ?2, is_over = ?3, event = ?4 WHERE (?2, ?3) > (heard, is_over)",
          {id, to_unix_us(heard), std::int64_t{is_over}, event});
    }
    for (const auto& [time, sensor, duration_s, up_bps, down_bps] : rows.loads) {
      file_.run("INSERT OR IGNORE INTO loads VALUES (?, ?, ?, round(?), round(?))",
                {to_unix_us(time), sensor, duration_s, up_bps, down_bps});
    }
    prune(rows.latest);
  });
}

/// An update of a column rewrites its indexes, so those that seldom change have their own
/// statement.
void HistoryStore::write(const std::string& id, const HistoryRows::Call& call, Text state) {
  const mt_address client = call.client.raw();
  const Database::Values steady{id, Bytes(client.bytes), call.name, to_unix_us(call.began)};
  const std::int64_t number = file_.integer(
      "INSERT INTO calls (id, client, name, began, sensor, service, verdict, troubled_s, ended, "
      "heard, state) "
      "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE "
      "SET service = ?6, verdict = ?7, troubled_s = ?8, ended = ?9, heard = ?10, state = ?11 "
      "WHERE (?10, ?11 IN ('ended', 'stopped')) > (heard, state IN ('ended', 'stopped')) "
      "OR (?10 = heard AND ?3 != '' AND name = '') RETURNING number",
      {steady[0], steady[1], steady[2], steady[3], call.sensor, call.service, call.verdict,
       call.troubled_s, to_unix_us(call.ended), to_unix_us(call.heard), state});
  if (number != 0) {
    file_.run(
        "UPDATE calls SET client = ?2, name = ?3, began = ?4 WHERE id = ?1 AND (client, name, "
        "began) != (?2, ?3, ?4)",
        steady);
    file_.run("INSERT INTO call_events VALUES (?, ?) ON CONFLICT DO UPDATE SET event = ?2",
              {number, call.event});
    if (const auto& [name, caller, callee, reached_nobody] = call.parties; !name.empty()) {
      file_.run("INSERT OR REPLACE INTO parties VALUES (?, ?, ?, ?, ?)",
                {number, name, caller, callee, std::int64_t{reached_nobody}});
    }
  }
}

/// Age is counted from the input's own time, so that an old capture can be looked at.
void HistoryStore::prune(Timestamp latest) {
  const std::int64_t limit =
      to_unix_us(std::min<Timestamp>(latest, std::chrono::system_clock::now()) - longest_age_);
  file_.run("DELETE FROM calls WHERE began < ?1 AND ended < ?1", {limit});
  dropped_ += static_cast<Count>(sqlite3_changes(file_.handle()));
  // What a camera's endless feed has gathered.
  file_.run(
      "DELETE FROM timelines WHERE call IN (SELECT number FROM calls WHERE began < ?1) AND second "
      "< ?1 / 1000000",
      {limit});
  file_.run(
      "DELETE FROM details WHERE call IN (SELECT number FROM calls WHERE began < ?1) AND time < ?1",
      {limit});
  file_.run("DELETE FROM loads WHERE time < ?", {limit});
  file_.run("DELETE FROM incidents WHERE heard < ?", {limit});
  while (used_bytes() > most_bytes_ && drop_oldest()) {
  }
  if (file_.integer("PRAGMA page_count") * kPageSize > most_bytes_) {
    file_.run("PRAGMA incremental_vacuum");
  }
}

/// Of the calls that reached nobody, all but the latest few go before any other. A scanner then
/// cannot push real calls out.
bool HistoryStore::drop_oldest() {
  if (file_.integer(
          "DELETE FROM calls WHERE number = (SELECT min(call) FROM parties WHERE "
          "reached_nobody) AND EXISTS (SELECT 1 FROM parties WHERE reached_nobody LIMIT 1 "
          "OFFSET 20) RETURNING 1") != 0) {
    ++dropped_;
    return true;
  }
  // What is older than every call is shown with none.
  if (file_.integer("DELETE FROM loads WHERE time < coalesce((SELECT min(began) FROM calls), 1e18) "
                    "RETURNING 1") != 0) {
    return true;
  }
  if (file_.integer("DELETE FROM calls WHERE number = (SELECT number FROM calls WHERE state != "
                    "'live' ORDER BY began LIMIT 1) RETURNING 1") != 0) {
    ++dropped_;
    file_.run("DELETE FROM incidents WHERE heard < coalesce((SELECT min(began) FROM calls), 1e18)");
    return true;
  }
  return file_.integer(
             "DELETE FROM timelines WHERE second < (SELECT min(second) + (max(second) - "
             "min(second)) / 8 + 1 FROM timelines) RETURNING 1") != 0;
}

std::int64_t HistoryStore::used_bytes() {
  return (file_.integer("PRAGMA page_count") - file_.integer("PRAGMA freelist_count")) * kPageSize;
}

Count HistoryStore::close_stopped_calls() {
  std::map<std::string, HistoryRows::Call> stopped;
  Timestamp last_point;
  JsonLines events([&](Timestamp time, const Event& event, Text sensor) {
    if (const auto* open = std::get_if<CallEvent>(&event)) {
      CallEvent call = *open;
      const std::string summary =
          fmt::format("{} The sensor stopped before the call ended.", call.summary);
      call.ended = true;
      call.summary = summary;
      call.blind_spots.emplace_back("sensor_stopped");
      call.duration_s = std::max(call.duration_s, to_seconds(last_point - call.start_time));
      stopped.emplace(call.call_id, HistoryRows::Call::of(time, call, sensor));
    }
  });
  in_transaction([&] {
    file_.run(
        "SELECT event, (SELECT max(second) FROM timelines WHERE call = number) FROM calls "
        "JOIN call_events ON call = number WHERE state IN ('live', 'open') AND state = 'live'",
        {}, [&](const Database::Row& row) {
          last_point = Timestamp(row.integer(1) * 1s);
          events.read(row.text(0));
        });
    for (const auto& [id, call] : stopped) {
      write(id, call, "stopped");
    }
  });
  return stopped.size();
}

}  // namespace mediatap
