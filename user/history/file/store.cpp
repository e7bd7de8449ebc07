#include "history/file/store.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <utility>

#include "history/call_query.hpp"
#include "history/file/format.hpp"
#include "history/file/pruner.hpp"
#include "history/file/running_totals.hpp"
#include "history/file/settings.hpp"
#include "history/file/stopped.hpp"

namespace mediatap {
namespace {

/// A call's row has five indexes, and each may change another page.
constexpr std::int64_t kPagesPerCall = 4;
constexpr std::int64_t kMostTransactionPages = 6000;
constexpr std::int64_t kMostCheckpointPages = 2000;
/// For the log's index, and for the pages that even the smallest transaction changes.
constexpr std::int64_t kMostSparePages = 32;

Timestamp system_now() { return std::chrono::system_clock::now(); }

}  // namespace

HistoryStore::HistoryStore(const HistoryOptions& options, bool live)
    : file_(open_history_to_write(options.path)) {
  SmallTransactions work(file_, 1);
  work.reserve(1);
  if (!settings::get(file_, settings::kClock)) {
    // The calls of an older file tell the time better than a clock that may be wrong just now.
    settings::set(file_, settings::kClock,
                  file_.integer("SELECT min(?1, coalesce(min(heard), ?1)) FROM (SELECT heard FROM "
                                "calls ORDER BY began DESC LIMIT 3)",
                                {to_unix_us(system_now())}));
  }
  if (live) {
    clock_.emplace(
        TrustedClock::State{Timestamp(*settings::get(file_, settings::kClock) * 1us),
                            settings::get(file_, settings::kClockDoubted).value_or(0) * 1us});
    clock_->advance(system_now(), {});
  }
  keep_bounds(options);
  pruned_before_ = settings::get(file_, settings::kCallsPruned).value_or(0);
  work.commit();
}

/// An older file does not say what its bounds were, so only its monitor may take the usual ones.
void HistoryStore::keep_bounds(const HistoryOptions& options) {
  const bool takes_usual = clock_ || file_.integer("SELECT 1 FROM calls LIMIT 1") == 0;
  const auto keep = [&](Text name, Maybe<double> named, double usual, double unit) {
    if (named || (takes_usual && !settings::get(file_, name))) {
      settings::set(file_, name, static_cast<std::int64_t>(named.value_or(usual) * unit));
    }
  };
  constexpr double kUsPerDay = 86'400e6;
  keep(settings::kLongestAge, options.days, HistoryOptions::kUsualDays, kUsPerDay);
  keep(settings::kMostBytes, options.megabytes, HistoryOptions::kUsualMegabytes, 1e6);
  if (clock_) {
    settings::set(file_, settings::kMonitorsAge,
                  options.days ? *settings::get(file_, settings::kLongestAge) : INT64_MAX);
  }
}

HistoryStore::Room HistoryStore::measure_room() {
  std::int64_t bound = settings::get(file_, settings::kMostBytes).value_or(INT64_MAX);
  std::int64_t free = INT64_MAX;
  std::error_code error;
  if (const auto disk = std::filesystem::space(file_.path(), error); !error && disk.capacity > 0) {
    // The rest of a small disk is the log's, and the gateway's own.
    bound = std::min(bound, static_cast<std::int64_t>(disk.capacity / 4));
    free = static_cast<std::int64_t>(disk.available);
  }
  // The write-ahead log holds what waits for a checkpoint, and one more transaction.
  const auto pages_in = [](std::int64_t bytes) {
    return std::clamp<std::int64_t>(bytes / kPageSize, 1, kMostTransactionPages);
  };
  const std::int64_t pages = pages_in(std::min(bound / 16, free / 4));
  file_.execute(fmt::format("PRAGMA wal_autocheckpoint = {0}; PRAGMA journal_size_limit = {1}",
                            std::min(pages, kMostCheckpointPages),
                            std::min(pages, kMostCheckpointPages) * kPageSize));
  const std::int64_t usual = pages_in(bound / 16);
  const std::int64_t spare = std::min(pages_in(bound / 8), kMostSparePages);
  return {bound - (usual + std::min(usual, kMostCheckpointPages) + spare) * kPageSize, pages};
}

void HistoryStore::write(const HistoryRows& rows) {
  const Room room = measure_room();
  SmallTransactions work(file_, room.transaction_pages);
  Pruner pruner(file_, work);
  const auto make_room = [&](std::int64_t pages) {
    if (work.is_full(pages)) {
      pruner.shrink_to(room.file_bytes);
    }
    work.reserve(pages);
  };
  pruner.shrink_to(room.file_bytes);  // first, since a full disk takes nothing before that
  if (clock_) {
    make_room(1);
    follow_clock();
  }
  for (const auto& [id, call] : rows.calls) {
    make_room(kPagesPerCall);
    if (const Text open = clock_ ? "live" : "open"; clock_ || is_news(id, call)) {
      write(id, call, call.is_over ? "ended" : open);
    }
  }
  for (const auto& [id, time, key, event] : rows.details) {
    make_room(1);
    file_.run("INSERT OR IGNORE INTO details SELECT number, ?, ?, ? FROM calls WHERE id = ?",
              {to_unix_us(time), key, event, id});
  }
  for (const auto& [id, second, packed] : rows.points) {
    make_room(1);
    file_.run(
        "INSERT INTO timelines SELECT number, ?1, ?2, ?3 FROM calls WHERE id = ?4 ON CONFLICT DO "
        "UPDATE SET points = ?2, series = ?3 WHERE length(?2) > length(points)",
        {second, Bytes(packed), kSeries, id});
  }
  for (const HistoryRows::Incident& incident : rows.incidents) {
    make_room(1);
    write(incident);
  }
  for (const HistoryRows::Load& load : rows.loads) {
    make_room(1);
    file_.run(
        "INSERT OR IGNORE INTO link_loads SELECT ?1, ?2, ?, ?, round(?), round(?), ?, ? WHERE NOT "
        "EXISTS (SELECT 1 FROM loads WHERE time = ?1 AND sensor = ?2)",
        {to_unix_us(load.time), load.sensor, load.uplink, load.duration_s, load.up_bps,
         load.down_bps, load.up_by_second, load.down_by_second});
  }
  for (const HistoryRows::Registration& registration : rows.registrations) {
    make_room(kPagesPerCall);
    write(registration);
  }
  for (const std::string& event : rows.health) {
    make_room(1);
    file_.run("INSERT INTO health SELECT ?1 WHERE ?1 NOT IN (SELECT event FROM health)", {event});
    file_.run("DELETE FROM health WHERE rowid < (SELECT max(rowid) FROM health) - 6");
  }
  // A monitor takes its time over the calls of an older format.
  constexpr std::int64_t kMostAtOnceLive = 20'000;
  const std::int64_t batch = std::max<std::int64_t>(room.transaction_pages / kPagesPerCall, 1);
  for (std::int64_t done = 0;
       (!clock_ || done < kMostAtOnceLive) && RunningTotals(file_).is_behind(); done += batch) {
    make_room(batch * kPagesPerCall);
    RunningTotals(file_).catch_up(batch);
  }
  pruner.shrink_to(room.file_bytes);
  work.commit();
  log_has_erased_rows_ |= pruner.has_erased();
  if (clock_) {
    expire(clock_->now());
  }
}

void HistoryStore::expire(Timestamp now) {
  const Room room = measure_room();
  SmallTransactions work(file_, room.transaction_pages);
  Pruner pruner(file_, work);
  if (const auto age_us = settings::get(file_, settings::kLongestAge)) {
    pruner.drop_older_than(now - *age_us * 1us);
  }
  if (!std::exchange(has_released_, true)) {
    pruner.release_beyond(0);  // free pages may be from format 1, which did not wipe them
  }
  work.commit();
  log_has_erased_rows_ |= pruner.has_erased();
  empty_log();
}

/// The log has the pages as they were before a row went. A reader may hold it, so this is tried
/// until it succeeds.
void HistoryStore::empty_log() {
  if (log_has_erased_rows_) {
    log_has_erased_rows_ = file_.integer("PRAGMA wal_checkpoint(TRUNCATE)") != 0;
  }
}

void HistoryStore::follow_clock() {
  const Timestamp shown = system_now();
  const auto last_read = std::exchange(clock_read_, std::chrono::steady_clock::now());
  clock_->advance(shown, clock_read_ - last_read);
  settings::set(file_, settings::kClock, to_unix_us(clock_->state().time));
  settings::set(file_, settings::kClockDoubted, clock_->state().doubted / 1us);
  settings::set(file_, settings::kMonitorHeard, to_unix_us(shown));
  if (clock_->believes(shown)) {
    file_.run("UPDATE misdated SET since = ? WHERE since IS NULL", {to_unix_us(shown)});
  }
}

/// What was written under a doubtful clock ages from when there is a believable one again.
void HistoryStore::note_date(const std::string& id, Timestamp heard) {
  if (clock_) {
    file_.run(clock_->believes(heard) ? "DELETE FROM misdated WHERE id = ?"
                                      : "INSERT OR REPLACE INTO misdated VALUES (?, NULL)",
              {id});
  }
}

/// The clock may have been set between two events, so their times do not say which is later. The
/// time since the call's start does.
bool HistoryStore::is_news(const std::string& id, const HistoryRows::Call& call) {
  bool is_later = true;
  file_.run(
      "SELECT heard - began, ended - began, state IN ('ended', 'stopped'), name = '' FROM calls "
      "WHERE id = ?",
      {id}, [&](const Database::Row& stored) {
        const std::int64_t began = to_unix_us(call.began);
        const auto age = to_unix_us(call.heard) - began <=> stored.integer(0);
        const auto length = to_unix_us(call.ended) - began <=> stored.integer(1);
        if (call.is_over == (stored.integer(2) != 0)) {
          const bool adds_name = stored.integer(3) != 0 && !call.name.empty();
          is_later = std::is_gt(age) || (std::is_eq(age) && adds_name);
        } else if (call.is_over) {
          is_later = std::is_gteq(age) || std::is_gteq(length);
        } else {
          is_later = std::is_gt(age) && std::is_gt(length);
        }
      });
  return is_later;
}

/// An update of a column rewrites its indexes, so those that seldom change have their own
/// statement.
void HistoryStore::write(const std::string& id, const HistoryRows::Call& call, Text state) {
  const mt_address client = call.client.raw();
  const Database::Values steady{id, Bytes(client.bytes), call.name, to_unix_us(call.began)};
  RunningTotals totals(file_);
  totals.remove(file_.integer("SELECT number FROM calls WHERE id = ?", {id}));
  const std::int64_t number = file_.integer(
      "INSERT INTO calls (id, client, name, began, sensor, service, verdict, troubled_s, ended, "
      "heard, state, coverage, unusable_s, side, place, uplink, previous_uplink, outcome, "
      "asserted_caller, cause, incident, troubled_spans) "
      "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO "
      "UPDATE "
      "SET service = ?6, verdict = ?7, troubled_s = ?8, ended = ?9, heard = ?10, state = ?11, "
      "coverage = ?12, unusable_s = ?13, side = ?14, place = ?15, uplink = ?16, "
      "previous_uplink = ?17, outcome = ?18, asserted_caller = ?19, cause = ?20, incident = ?21, "
      "troubled_spans = ?22 RETURNING number",
      {steady[0],
       steady[1],
       steady[2],
       steady[3],
       call.sensor,
       call.service,
       call.verdict,
       call.troubled_s,
       to_unix_us(call.ended),
       to_unix_us(call.heard),
       state,
       call.coverage,
       call.unusable_s,
       call.side,
       call.place,
       call.uplink,
       call.previous_uplink,
       call.outcome,
       call.asserted_caller,
       call.cause,
       call.incident,
       call.troubled_spans});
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
  if (call.notes == HistoryRows::Notes()) {
    file_.run("DELETE FROM call_notes WHERE call = ?", {number});
  } else {
    file_.run("INSERT OR REPLACE INTO call_notes VALUES (?, ?, ?)",
              {number, call.notes.shift / 1us, call.notes.streams_left_out});
  }
  totals.add(number);
  note_date(id, call.heard);
}

void HistoryStore::write(const HistoryRows::Incident& incident) {
  file_.run(
      "INSERT INTO incidents VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE "
      "SET heard = ?2, is_over = ?3, event = ?4 WHERE ?5 OR "
      "(json_extract(?4, '$.duration_s'), ?3, ?2) > "
      "(json_extract(event, '$.duration_s'), is_over, heard)",
      {incident.id, to_unix_us(incident.heard), std::int64_t{incident.is_over}, incident.event,
       std::int64_t{clock_.has_value()}});
  note_date(incident.id, incident.heard);
}

/// Live, the one that comes last is the latest, whatever the clock has done.
void HistoryStore::write(const HistoryRows::Registration& row) {
  const Database::Values key{row.id, row.sensor, to_unix_us(row.time)};
  const bool is_latest =
      clock_ ||
      file_.integer("SELECT 1 FROM registrations WHERE id = ? AND sensor = ? AND time > ?", key) ==
          0;
  const Text latest = clock_ && row.state == "registered" ? "live" : "latest";
  const std::int64_t added = file_.integer(
      "INSERT OR IGNORE INTO registrations VALUES (?, ?, ?, ?, ?, ?) RETURNING rowid",
      {key[0], key[1], key[2], row.state, is_latest ? latest : Text("past"), row.event});
  if (added != 0 && is_latest) {
    file_.run(
        "UPDATE registrations SET standing = 'past' WHERE id = ? AND sensor = ? AND "
        "standing != 'past' AND rowid != ?",
        {key[0], key[1], added});
  }
}

std::pair<Count, Count> HistoryStore::close_stopped(Text sensor,
                                                    const std::set<std::string>& still_open) {
  HistoryRows ends = ends_of_stopped(file_, sensor);
  std::erase_if(ends.calls, [&](const auto& call) { return still_open.contains(call.first); });
  std::erase_if(ends.incidents, [&](const auto& one) { return still_open.contains(one.id); });
  SmallTransactions work(file_, measure_room().transaction_pages);
  for (const auto& [id, call] : ends.calls) {
    work.reserve(kPagesPerCall);
    write(id, call, "stopped");
  }
  for (const HistoryRows::Incident& incident : ends.incidents) {
    work.reserve(1);
    write(incident);
  }
  for (bool has_more = true; has_more;) {
    work.reserve(kPagesPerCall);
    has_more = file_.integer(
                   "UPDATE registrations SET standing = 'latest' WHERE rowid IN (SELECT rowid FROM "
                   "registrations WHERE standing = 'live' LIMIT 16) RETURNING 1") != 0;
  }
  work.commit();
  return {ends.calls.size(), ends.incidents.size()};
}

bool HistoryStore::has(Text id) {
  return file_.integer(
             "SELECT 1 FROM calls WHERE id = ?1 UNION ALL SELECT 1 FROM incidents WHERE id = ?1 "
             "UNION ALL SELECT 1 FROM registrations WHERE id = ?1",
             {id}) != 0;
}

Count HistoryStore::calls_pruned() {
  return static_cast<Count>(settings::get(file_, settings::kCallsPruned).value_or(0) -
                            pruned_before_);
}

Maybe<Duration> HistoryStore::monitors_longest_age() {
  const Maybe<std::int64_t> named = settings::get(file_, settings::kMonitorsAge);
  if (!named && file_.integer("SELECT 1 FROM health LIMIT 1") == 0) {
    return std::nullopt;
  }
  const Maybe<std::int64_t> kept = settings::get(file_, settings::kLongestAge);
  return kept ? std::min(*kept, named.value_or(*kept)) * 1us
              : from_seconds(HistoryOptions::kUsualDays * 86'400);
}

}  // namespace mediatap
