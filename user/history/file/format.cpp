#include "history/file/format.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sqlite3.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <utility>

#include "history/file/page_wiper.hpp"
#include "history/too_slow.hpp"
#include "mediatap/descriptor.hpp"

namespace mediatap {
namespace {

constexpr Text kSqliteMark = "SQLite format 3";
constexpr std::uint32_t kApplicationId = 0x6d746170;  // "mtap"

/// Times are Unix microseconds. `calls` is narrow, so that counting is quick; what is shown comes
/// from the events' own JSON.
constexpr auto kFirstTables = R"sql(
CREATE TABLE calls (
  number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, sensor TEXT NOT NULL,
  client BLOB NOT NULL, name TEXT NOT NULL COLLATE NOCASE, service TEXT NOT NULL,
  verdict TEXT NOT NULL, troubled_s REAL NOT NULL,
  began INTEGER NOT NULL, ended INTEGER NOT NULL, heard INTEGER NOT NULL,
  state TEXT NOT NULL  -- live, open (in a log), stopped (with its sensor) or ended
);
CREATE INDEX calls_by_time ON calls (began, id);
CREATE INDEX calls_by_client ON calls (client, began);
CREATE INDEX calls_by_name ON calls (name, began);
CREATE INDEX calls_by_length ON calls (ended - began);
CREATE INDEX calls_open ON calls (heard) WHERE state IN ('live', 'open');
CREATE TABLE call_events (call INTEGER PRIMARY KEY, event TEXT NOT NULL);
CREATE TABLE details (call INTEGER NOT NULL, time INTEGER NOT NULL, key TEXT NOT NULL, event TEXT NOT NULL);
CREATE UNIQUE INDEX details_by_call ON details (call, time, key);
CREATE TABLE timelines (call INTEGER, second INTEGER, points BLOB NOT NULL, PRIMARY KEY (call, second)) WITHOUT ROWID;
CREATE TABLE health (event TEXT NOT NULL);
CREATE TRIGGER forget AFTER DELETE ON calls BEGIN
  DELETE FROM call_events WHERE call = old.number;
  DELETE FROM details WHERE call = old.number;
  DELETE FROM timelines WHERE call = old.number;
END;
)sql";

/// What leads from one format to the next. A new file takes every step too.
struct Upgrade {
  /// New tables, with a placeholder for TEMP. The reader of an older file gets them empty.
  Text tables;
  /// All else that changes in the file. It must be quick, and need little room.
  Text changes;
  /// What a reader uses instead, since it writes nothing. It hides the table of the same name.
  Text views;
  Text call_columns;  ///< the same for the columns that `calls` has gained
};

constexpr std::array kUpgrades{
    // To format 2. A file of format 1 may have the first three tables already.
    Upgrade{.tables = R"sql(
CREATE {0} TABLE IF NOT EXISTS parties (
  call INTEGER PRIMARY KEY, sip_call_id TEXT NOT NULL, caller TEXT NOT NULL, callee TEXT NOT NULL,
  reached_nobody INTEGER NOT NULL
);
CREATE {0} TABLE IF NOT EXISTS incidents (
  id TEXT PRIMARY KEY, heard INTEGER NOT NULL, is_over INTEGER NOT NULL, event TEXT NOT NULL
) WITHOUT ROWID;
CREATE {0} TABLE IF NOT EXISTS loads (
  time INTEGER, sensor TEXT, duration_s REAL NOT NULL, up_bps REAL NOT NULL, down_bps REAL NOT NULL,
  PRIMARY KEY (time, sensor)
) WITHOUT ROWID;
CREATE {0} TABLE settings (name TEXT PRIMARY KEY, value INTEGER NOT NULL) WITHOUT ROWID;
CREATE {0} TABLE call_notes (
  call INTEGER PRIMARY KEY,
  shift INTEGER NOT NULL,  -- to be added to the times of its details and its timeline
  streams_left_out INTEGER NOT NULL
);
-- Calls and incidents that were written under a doubtful clock. They age from `since`.
CREATE {0} TABLE misdated (id TEXT PRIMARY KEY, since INTEGER) WITHOUT ROWID;
)sql",
            .changes = R"sql(
ALTER TABLE calls ADD COLUMN coverage TEXT NOT NULL DEFAULT '';
ALTER TABLE calls ADD COLUMN unusable_s REAL NOT NULL DEFAULT 0;
ALTER TABLE timelines ADD COLUMN series INTEGER NOT NULL DEFAULT 8;
CREATE INDEX IF NOT EXISTS parties_unreached ON parties (call) WHERE reached_nobody;
CREATE TRIGGER IF NOT EXISTS forget_parties AFTER DELETE ON calls BEGIN
  DELETE FROM parties WHERE call = old.number;
END;
CREATE TRIGGER forget_notes AFTER DELETE ON calls BEGIN
  DELETE FROM call_notes WHERE call = old.number;
  DELETE FROM misdated WHERE id = old.id;
END;
)sql",
            .views = R"sql(
CREATE TEMP VIEW timelines AS SELECT call, second, points, 8 AS series FROM main.timelines;
)sql",
            .call_columns = ", '' AS coverage, 0 AS unusable_s"},
    // To format 3. Where a new column is NULL, only the call's event has the value.
    Upgrade{.tables = R"sql(
-- It takes over from `loads`.
CREATE {0} TABLE link_loads (
  time INTEGER, sensor TEXT, uplink TEXT, duration_s REAL NOT NULL, up_bps REAL NOT NULL,
  down_bps REAL NOT NULL, up_by_second TEXT NOT NULL, down_by_second TEXT NOT NULL,
  PRIMARY KEY (time, sensor, uplink)
) WITHOUT ROWID;
-- See RunningTotals.
CREATE {0} TABLE totals (
  way INTEGER, length INTEGER, start INTEGER, name TEXT, calls INTEGER, poor INTEGER, bad INTEGER,
  unmeasured INTEGER, explained INTEGER, call_s INTEGER, troubled_s INTEGER,
  PRIMARY KEY (way, length, start, name)
) WITHOUT ROWID;
CREATE {0} TABLE registrations (
  id TEXT NOT NULL, sensor TEXT NOT NULL, time INTEGER NOT NULL, state TEXT NOT NULL,
  standing TEXT NOT NULL,  -- past, latest, or live: the running monitor knows it to be registered
  event TEXT NOT NULL, UNIQUE (id, sensor, time, state)
);
)sql",
            .changes = R"sql(
ALTER TABLE calls ADD COLUMN side TEXT;
ALTER TABLE calls ADD COLUMN place TEXT NOT NULL DEFAULT '';
ALTER TABLE calls ADD COLUMN uplink TEXT NOT NULL DEFAULT '';
ALTER TABLE calls ADD COLUMN previous_uplink TEXT NOT NULL DEFAULT '';
ALTER TABLE calls ADD COLUMN outcome TEXT;
ALTER TABLE calls ADD COLUMN asserted_caller TEXT NOT NULL DEFAULT '';
ALTER TABLE calls ADD COLUMN cause TEXT;
ALTER TABLE calls ADD COLUMN incident TEXT;
ALTER TABLE calls ADD COLUMN troubled_spans TEXT NOT NULL DEFAULT '';
CREATE INDEX registrations_by_time ON registrations (time);
)sql",
            .call_columns = ", NULL AS side, '' AS place, '' AS uplink, '' AS previous_uplink, "
                            "NULL AS outcome, '' AS asserted_caller, NULL AS cause, NULL AS "
                            "incident, '' AS troubled_spans"}};

constexpr std::int64_t kVersion = 1 + kUpgrades.size();

std::span<const Upgrade> upgrades_from(std::int64_t version) {
  return std::span(kUpgrades).subspan(
      static_cast<std::size_t>(std::clamp<std::int64_t>(version, 1, kVersion) - 1));
}

/// So that a reader need not know the older formats.
void view_as_latest(Database& file, std::int64_t version) {
  std::string columns;
  for (const Upgrade& upgrade : upgrades_from(version)) {
    columns += upgrade.call_columns;
    file.execute(fmt::format("PRAGMA temp_store = MEMORY; {} {}",
                             fmt::format(fmt::runtime(upgrade.tables), "TEMP"), upgrade.views));
  }
  file.execute(fmt::format("CREATE TEMP VIEW calls AS SELECT *{} FROM main.calls", columns));
  // Some of these the file has after all.
  std::string drops;
  file.run(
      "SELECT name FROM temp.sqlite_schema WHERE type = 'table' AND name IN (SELECT name FROM "
      "main.sqlite_schema)",
      {},
      [&](const Database::Row& row) { drops += fmt::format("DROP TABLE temp.{};", row.text(0)); });
  file.execute(drops);
}

void check_version(const Database& file, std::int64_t version) {
  if (version > kVersion) {
    throw std::runtime_error(fmt::format(
        "the history {} has format {}, and this release reads up to {}; use a newer mediatap",
        file.path(), version, kVersion));
  }
}

/// Returns whether the file is empty. SQLite would make files beside it, so this reads the header
/// itself. It does so through SQLite, because closing another descriptor would drop that one's
/// locks.
bool check_header(const Database& file) {
  sqlite3_file* raw = nullptr;
  sqlite3_int64 size = 0;
  std::array<std::uint8_t, 100> header{};
  sqlite3_file_control(file.handle(), "main", SQLITE_FCNTL_FILE_POINTER, static_cast<void*>(&raw));
  if (raw->pMethods->xFileSize(raw, &size) == SQLITE_OK && size == 0) {
    return true;
  }
  raw->pMethods->xRead(raw, header.data(), header.size(), 0);
  if (!std::equal(kSqliteMark.begin(), kSqliteMark.end(), header.begin()) ||
      ByteView(header).u32(68) != kApplicationId) {
    throw DatabaseError(
        fmt::format("{} is not a history of mediatap's, or is damaged; name another file. Logs go "
                    "into one by mediatap import",
                    file.path()),
        SQLITE_NOTADB);
  }
  check_version(file, ByteView(header).u32(60));
  return false;
}

/// In one transaction, so that the file has the old format or the new one.
void upgrade(Database& file) {
  file.execute("BEGIN IMMEDIATE");
  const std::int64_t version = file.integer("PRAGMA user_version");  // another process may be ahead
  check_version(file, version);
  if (version == 0) {
    file.execute(fmt::format("{} PRAGMA application_id = {}", kFirstTables, kApplicationId));
  }
  for (const Upgrade& step : upgrades_from(version)) {
    file.execute(fmt::format(fmt::runtime(step.tables), "").append(step.changes));
  }
  file.execute(fmt::format("PRAGMA user_version = {}; COMMIT", kVersion));
}

/// Format 1 left deleted rows in the file. Rebuilding it takes memory, and as much room again.
void rebuild_if_small(Database& file) {
  constexpr std::int64_t kLargest = 32'000'000;
  const std::int64_t size = file.integer("PRAGMA page_count") * kPageSize;
  std::error_code unused;
  if (size <= kLargest &&
      std::cmp_greater(std::filesystem::space(file.path(), unused).available, 4 * size)) {
    file.execute("PRAGMA temp_store = MEMORY; PRAGMA auto_vacuum = INCREMENTAL; VACUUM");
  }
}

/// A large file is checked only in part, because a service must start.
void check_content(Database file) {
  file.set_deadline(3s);
  try {
    file.run("PRAGMA quick_check(1)", {}, [&](const Database::Row& row) {
      if (row.text(0) != "ok") {
        throw DatabaseError(
            fmt::format(
                "the history {} is damaged; move it away, and import the logs into a new one",
                file.path()),
            SQLITE_CORRUPT);
      }
    });
  } catch (const TooSlow&) {
    return;
  }
}

void put_varint(std::uint64_t number, std::vector<std::uint8_t>& row) {
  for (; number >= 0x80; number >>= 7) {
    row.push_back(static_cast<std::uint8_t>(number | 0x80));
  }
  row.push_back(static_cast<std::uint8_t>(number));
}

std::uint64_t take_varint(ByteView& rest) {
  std::uint64_t number = 0;
  for (unsigned shift = 0, byte = 0x80; byte >= 0x80 && shift < 63; shift += 7) {
    byte = rest.u8(0);
    number |= std::uint64_t{byte & 0x7f} << shift;
    rest = rest.from(1);
  }
  return number;
}

}  // namespace

bool looks_like_a_history(const std::string& path) {
  std::string start(kSqliteMark.size(), ' ');
  std::error_code unused;
  return std::filesystem::is_regular_file(path, unused) &&
         std::ifstream(path).read(start.data(), std::ssize(start)) && start == kSqliteMark;
}

Database open_history_to_read(const std::string& path) {
  // A copy on read-only storage cannot get the files that WAL needs, and nobody writes to it.
  const std::filesystem::path folder = std::filesystem::absolute(path).parent_path();
  const bool is_copy =
      access((path + "-wal").c_str(), F_OK) != 0 && access(folder.c_str(), W_OK) != 0;
  Database file(path, SQLITE_OPEN_READONLY, is_copy ? "immutable=1" : "");
  if (check_header(file)) {
    Database empty(path, SQLITE_OPEN_READWRITE, "mode=memory");
    upgrade(empty);
    return empty;
  }
  const std::int64_t version = file.integer("PRAGMA user_version");
  check_version(file, version);
  if (version < kVersion) {
    view_as_latest(file, version);
  }
  return file;
}

bool has_latest_format(Database& file) { return file.integer("PRAGMA user_version") == kVersion; }

bool is_sound_only_without_its_log(const std::string& path) {
  const auto is_sound = [&](Text parameters) {
    try {
      check_content(Database(path, SQLITE_OPEN_READONLY, parameters));
      return true;
    } catch (const std::runtime_error&) {
      return false;
    }
  };
  return is_sound("immutable=1") && !is_sound("");
}

Database open_history_to_write(const std::string& path) {
  // It is personal data, and SQLite would let everyone read it.
  if (!Descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0640))) {
    throw_errno("cannot open the history " + path);
  }
  check_content(open_history_to_read(path));
  Database file(path, SQLITE_OPEN_READWRITE);
  if (check_header(file)) {
    file.execute("PRAGMA auto_vacuum = INCREMENTAL");
    upgrade(file);
  }
  // With these files in place, a reader needs no right to write in the folder.
  int keeps_files = 1;
  sqlite3_file_control(file.handle(), "main", SQLITE_FCNTL_PERSIST_WAL, &keeps_files);
  file.execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA secure_delete = ON");
  wipe_unused_space(file);
  if (const std::int64_t version = file.integer("PRAGMA user_version"); version < kVersion) {
    upgrade(file);
    if (version == 1) {
      rebuild_if_small(file);
    }
  }
  return file;
}

void pack(const TimelinePoint& point, std::vector<std::uint8_t>& row) {
  put_varint(static_cast<std::uint64_t>(point.second % kSecondsPerRow), row);
  for (const Maybe<double>& value : point.values) {
    put_varint(value >= 0 ? static_cast<std::uint64_t>(std::llround(*value * 100)) + 1 : 0, row);
  }
}

void unpack(std::int64_t first_second, std::int64_t series, Bytes row, Timeline& timeline) {
  for (ByteView rest(row); rest.size() > 0;) {
    TimelinePoint& point = timeline.emplace_back();
    point.second = first_second + static_cast<std::int64_t>(take_varint(rest) % kSecondsPerRow);
    for (std::int64_t i = 0; i < series && rest.size() > 0; ++i) {
      if (const std::uint64_t number = take_varint(rest); number > 0 && i < kSeries) {
        point.values.at(static_cast<std::size_t>(i)) = static_cast<double>(number - 1) / 100;
      }
    }
  }
}

}  // namespace mediatap
