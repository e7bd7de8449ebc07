#include "history/file/format.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sqlite3.h>

#include <cmath>
#include <filesystem>
#include <fstream>

#include "mediatap/descriptor.hpp"

namespace mediatap {
namespace {

constexpr Text kSqliteMark = "SQLite format 3";
constexpr std::uint32_t kApplicationId = 0x6d746170;  // "mtap"
constexpr std::uint32_t kVersion = 1;

/// Times are Unix microseconds. `calls` is narrow, so that counting is quick; what is shown comes
/// from the events' own JSON.
constexpr auto kTables = R"sql(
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

/// A file of this version may lack these, and a release that does not know them passes them by.
/// The placeholder is for TEMP.
constexpr auto kLaterTables = R"sql(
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
)sql";
constexpr auto kLaterRules = R"sql(
CREATE INDEX IF NOT EXISTS parties_unreached ON parties (call) WHERE reached_nobody;
CREATE TRIGGER IF NOT EXISTS forget_parties AFTER DELETE ON calls BEGIN
  DELETE FROM parties WHERE call = old.number;
END;
)sql";

bool has_later_tables(Database& file) {
  return file.integer("SELECT 1 FROM sqlite_schema WHERE name = 'forget_parties'") != 0;
}

/// So that a reader need not tell such a file from one without SIP calls or incidents.
Database with_later_tables(Database file) {
  if (!has_later_tables(file)) {
    file.execute("PRAGMA temp_store = MEMORY;" + fmt::format(kLaterTables, "TEMP"));
  }
  return file;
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
    throw std::runtime_error(
        fmt::format("{} is not a history of mediatap's, or is damaged; name another file. Logs go "
                    "into one by mediatap import",
                    file.path()));
  }
  check_version(file, ByteView(header).u32(60));
  return false;
}

void make_tables(Database& file) {
  file.execute("PRAGMA auto_vacuum = INCREMENTAL; BEGIN IMMEDIATE");
  if (file.integer("PRAGMA user_version") == 0) {  // unless another process has just done it
    file.execute(fmt::format("{} PRAGMA application_id = {}; PRAGMA user_version = {}", kTables,
                             kApplicationId, kVersion));
  }
  file.execute("COMMIT");
}

/// A large file is checked only in part, because a service must start.
void check_content(const std::string& path) {
  Database file = open_history_to_read(path);
  file.set_deadline(3s);
  try {
    file.run("PRAGMA quick_check(1)", {}, [&](const Database::Row& row) {
      if (row.text(0) != "ok") {
        throw std::runtime_error(fmt::format(
            "the history {} is damaged; move it away, and import the logs into a new one", path));
      }
    });
  } catch (const DatabaseError& error) {
    if (error.code != SQLITE_INTERRUPT) {
      throw;
    }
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
    make_tables(empty);
    return with_later_tables(std::move(empty));
  }
  check_version(file, file.integer("PRAGMA user_version"));
  return with_later_tables(std::move(file));
}

Database open_history_to_write(const std::string& path) {
  // It is personal data, and SQLite would let everyone read it.
  if (!Descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0640))) {
    throw_errno("cannot open the history " + path);
  }
  check_content(path);
  Database file(path, SQLITE_OPEN_READWRITE);
  if (check_header(file)) {
    make_tables(file);
  }
  if (!has_later_tables(file)) {
    file.execute(
        fmt::format("BEGIN IMMEDIATE; {} {} COMMIT", fmt::format(kLaterTables, ""), kLaterRules));
  }
  // With these files in place, a reader needs no right to write in the folder.
  int keeps_files = 1;
  sqlite3_file_control(file.handle(), "main", SQLITE_FCNTL_PERSIST_WAL, &keeps_files);
  file.execute(
      "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA secure_delete = FAST");
  return file;
}

void pack(const TimelinePoint& point, std::vector<std::uint8_t>& row) {
  put_varint(static_cast<std::uint64_t>(point.second % kSecondsPerRow), row);
  for (const Maybe<double>& value : point.values) {
    put_varint(value >= 0 ? static_cast<std::uint64_t>(std::llround(*value * 100)) + 1 : 0, row);
  }
}

void unpack(std::int64_t first_second, Bytes row, Timeline& timeline) {
  for (ByteView rest(row); rest.size() > 0;) {
    TimelinePoint& point = timeline.emplace_back();
    point.second = first_second + static_cast<std::int64_t>(take_varint(rest) % kSecondsPerRow);
    for (Maybe<double>& value : point.values) {
      if (const std::uint64_t number = take_varint(rest); number > 0) {
        value = static_cast<double>(number - 1) / 100;
      }
    }
  }
}

}  // namespace mediatap
