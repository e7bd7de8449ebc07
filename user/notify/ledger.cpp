#include "notify/ledger.hpp"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <sqlite3.h>
#include <sys/file.h>

#include "history/call_query.hpp"

namespace mediatap {
namespace {

constexpr auto kTables = R"(
  PRAGMA secure_delete = ON;
  CREATE TABLE IF NOT EXISTS notes (key TEXT PRIMARY KEY, time INTEGER) WITHOUT ROWID;
  CREATE TABLE IF NOT EXISTS waiting (subject TEXT UNIQUE, kind TEXT, words TEXT, path TEXT,
                                      event TEXT, more INTEGER, is_urgent INTEGER);
  CREATE TABLE IF NOT EXISTS raised (subject TEXT, time INTEGER);
  CREATE TABLE IF NOT EXISTS letters (number INTEGER PRIMARY KEY AUTOINCREMENT, receiver TEXT,
                                      message TEXT);
)";

Descriptor locked(const std::string& path) {
  Descriptor file(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600));
  if (!file) {
    throw std::runtime_error(
        fmt::format("cannot keep unsent messages in {}: {}; name another file with --state", path,
                    std::generic_category().message(errno)));
  }
  if (flock(file.get(), LOCK_EX | LOCK_NB) != 0) {
    throw std::runtime_error("another notify uses " + path + "; give this one its own --state");
  }
  return file;
}

}  // namespace

Ledger::Ledger(const std::string& path) : lock_(locked(path)), file_(path, SQLITE_OPEN_READWRITE) {
  file_.execute(kTables);
}

void Ledger::at_once(const std::function<void()>& work) {
  file_.execute("BEGIN");
  try {
    work();
    file_.execute("COMMIT");
  } catch (const std::exception&) {
    if (sqlite3_get_autocommit(file_.handle()) == 0) {
      file_.execute("ROLLBACK");
    }
    throw;
  }
}

Maybe<Timestamp> Ledger::time_of(Text key) {
  Maybe<Timestamp> time;
  file_.run("SELECT time FROM notes WHERE key = ?", {key},
            [&](const Database::Row& row) { time = Timestamp(row.integer(0) * 1us); });
  return time;
}

void Ledger::note(Text key, Timestamp time) {
  file_.run("REPLACE INTO notes VALUES (?, ?)", {key, to_unix_us(time)});
}

void Ledger::forget(Text key) { file_.run("DELETE FROM notes WHERE key = ?", {key}); }

void Ledger::forget_before(Text prefix, Timestamp time) {
  file_.run("DELETE FROM notes WHERE key LIKE ? || '%' AND time < ?", {prefix, to_unix_us(time)});
}

/// A quarter of the hour's messages are kept for urgent ones. Times count both ways, for a clock
/// that is set back.
bool Ledger::has_room(bool is_urgent, Timestamp now, unsigned most_per_hour, std::int64_t ahead) {
  const std::int64_t raised =
      file_.integer("SELECT count(*) FROM raised WHERE abs(time - ?) < 3600e6", {to_unix_us(now)});
  return raised + ahead < (is_urgent ? most_per_hour : most_per_hour * 3 / 4);
}

void Ledger::add(Notice notice, Timestamp now, unsigned most_per_hour) {
  file_.run("DELETE FROM waiting WHERE subject = ?", {notice.outdates});
  // Once the hour's messages are spoken for, all of a kind make one.
  if (!has_room(notice.is_urgent, now, most_per_hour,
                file_.integer("SELECT count(*) FROM waiting")) &&
      file_.integer("SELECT 1 FROM waiting WHERE subject = ?", {notice.subject}) == 0) {
    notice.subject = notice.kind;
  }
  file_.run(
      "INSERT INTO waiting VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7) ON CONFLICT DO UPDATE SET more = "
      "more + 1 + ?6",
      {notice.subject, notice.kind, notice.words, notice.path, notice.event,
       static_cast<std::int64_t>(notice.more), std::int64_t{notice.is_urgent}});
}

bool Ledger::was_raised_lately(Text subject, Timestamp now) {
  return file_.integer("SELECT 1 FROM raised WHERE subject = ? AND abs(time - ?) < ?",
                       {subject, to_unix_us(now), std::int64_t{kFoldTime / 1us}}) != 0;
}

std::vector<Notice> Ledger::take_due(Timestamp now, unsigned most_per_hour) {
  std::vector<Notice> waiting;
  file_.run("SELECT kind, subject, words, path, event, more, is_urgent FROM waiting ORDER BY rowid",
            {}, [&](const Database::Row& row) {
              const auto text = [&](int column) { return std::string(row.text(column)); };
              waiting.push_back({text(0), text(1), text(2), text(3), text(4),
                                 static_cast<Count>(row.integer(5)), row.integer(6) != 0});
            });
  std::vector<Notice> due;
  for (Notice& notice : waiting) {
    if (has_room(notice.is_urgent, now, most_per_hour, 0) &&
        !was_raised_lately(notice.subject, now)) {
      file_.run("DELETE FROM waiting WHERE subject = ?", {notice.subject});
      file_.run("DELETE FROM raised WHERE abs(time - ?) >= 3600e6", {to_unix_us(now)});
      file_.run("INSERT INTO raised VALUES (?, ?)", {notice.subject, to_unix_us(now)});
      due.push_back(std::move(notice));
    }
  }
  return due;
}

void Ledger::post(Text receiver, Text message) {
  if (file_.integer("SELECT count(*) FROM letters WHERE receiver = ?", {receiver}) >=
      kMostLetters) {
    spdlog::warn("{} messages wait for the {}, so the oldest is dropped", kMostLetters, receiver);
    remove_letter(first_letter(receiver).value_or(Letter()).number);
  }
  file_.run("INSERT INTO letters (receiver, message) VALUES (?, ?)", {receiver, message});
}

Maybe<Ledger::Letter> Ledger::first_letter(Text receiver) {
  Maybe<Letter> letter;
  file_.run("SELECT number, message FROM letters WHERE receiver = ? ORDER BY number LIMIT 1",
            {receiver}, [&](const Database::Row& row) {
              letter = {row.integer(0), std::string(row.text(1))};
            });
  return letter;
}

void Ledger::remove_letter(std::int64_t number) {
  file_.run("DELETE FROM letters WHERE number = ?", {number});
}

}  // namespace mediatap
