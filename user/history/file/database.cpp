#include "history/file/database.hpp"

#include <fmt/core.h>
#include <sqlite3.h>

#include <filesystem>

#include "history/too_slow.hpp"
#include "mediatap/descriptor.hpp"

namespace mediatap {
namespace {

using Clock = std::chrono::steady_clock;

std::string uri_of(const std::string& path, Text parameters) {
  std::string uri = "file://";
  for (const char letter : std::filesystem::absolute(path).string()) {
    uri += Text("?#%").find(letter) == Text::npos ? std::string(1, letter)
                                                  : fmt::format("%{:02x}", int{letter});
  }
  return fmt::format("{}?{}", uri, parameters);
}

struct Binder {
  int operator()(std::int64_t value) const { return sqlite3_bind_int64(statement, index, value); }
  int operator()(double value) const { return sqlite3_bind_double(statement, index, value); }
  int operator()(Text text) const {  // a null pointer would be NULL
    return sqlite3_bind_text64(statement, index, text.empty() ? "" : text.data(), text.size(),
                               nullptr, SQLITE_UTF8);
  }
  int operator()(Bytes bytes) const {
    return sqlite3_bind_blob64(statement, index, bytes.data(), bytes.size(), nullptr);
  }

  sqlite3_stmt* statement;
  int index;
};

}  // namespace

bool DatabaseError::is_damage() const { return code == SQLITE_CORRUPT || code == SQLITE_NOTADB; }

std::int64_t Database::Row::integer(int column) const {
  return sqlite3_column_int64(statement_, column);
}

Bytes Database::Row::bytes(int column) const {
  const auto* data = static_cast<const std::uint8_t*>(sqlite3_column_blob(statement_, column));
  return {data, static_cast<std::size_t>(sqlite3_column_bytes(statement_, column))};
}

Text Database::Row::text(int column) const {
  const Bytes content = bytes(column);
  return {reinterpret_cast<const char*>(content.data()), content.size()};
}

void Database::Closer::operator()(sqlite3* handle) const { sqlite3_close(handle); }
void Database::Closer::operator()(sqlite3_stmt* statement) const { sqlite3_finalize(statement); }

Database::Database(std::string path, int flags, Text parameters) : path_(std::move(path)) {
  constexpr int kBusyMs = 5000;
  sqlite3* handle = nullptr;
  const int result =
      sqlite3_open_v2(uri_of(path_, parameters).c_str(), &handle, flags | SQLITE_OPEN_URI, nullptr);
  handle_.reset(handle);
  check(result);
  sqlite3_busy_timeout(handle, kBusyMs);
}

Database::~Database() = default;

void Database::execute(const std::string& statements) {
  check(sqlite3_exec(handle(), statements.c_str(), nullptr, nullptr, nullptr));
}

void Database::run(const std::string& sql, const Values& values,
                   const std::function<void(const Row&)>& take) {
  auto& prepared = statements_[sql];
  if (!prepared) {
    sqlite3_stmt* statement = nullptr;
    check(sqlite3_prepare_v2(handle(), sql.c_str(), -1, &statement, nullptr));
    prepared.reset(statement);
  }
  const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> running(prepared.get(),
                                                                      sqlite3_reset);
  int index = 0;
  for (const Value& value : values) {
    check(std::visit(Binder{running.get(), ++index}, value));
  }
  int result = SQLITE_ROW;
  while ((result = sqlite3_step(running.get())) == SQLITE_ROW) {
    if (take) {
      take(Row(running.get()));
    }
  }
  check(result == SQLITE_DONE ? SQLITE_OK : result);
}

std::int64_t Database::integer(const std::string& sql, const Values& values) {
  std::int64_t number = 0;
  run(sql, values, [&](const Row& row) { number = row.integer(0); });
  return number;
}

void Database::set_deadline(Duration patience) {
  constexpr int kStepsPerLook = 10'000;
  deadline_ = std::make_unique<Clock::time_point>(Clock::now() + patience);
  sqlite3_progress_handler(
      handle(), kStepsPerLook,
      [](void* deadline) {
        return Clock::now() > *static_cast<Clock::time_point*>(deadline) ? 1 : 0;
      },
      deadline_.get());
}

void Database::check(int result) const {
  if (result == SQLITE_OK) {
    return;
  }
  if (result == SQLITE_INTERRUPT) {
    throw TooSlow();
  }
  if (const int cause = sqlite3_system_errno(handle()); result == SQLITE_CANTOPEN && cause != 0) {
    throw_errno("cannot open the history " + path_, cause);
  }
  if (DatabaseError("", result).is_damage()) {
    throw DatabaseError(
        fmt::format(
            "the history {} is damaged: {}; move it away, and import the logs into a new one",
            path_, sqlite3_errmsg(handle())),
        result);
  }
  // SQLite has several errors for a full disk, and most do not say so.
  std::error_code unused;
  const bool is_full =
      result == SQLITE_FULL ||
      (result == SQLITE_IOERR && std::filesystem::space(path_, unused).available == 0);
  throw DatabaseError(fmt::format("the history {}: {}", path_,
                                  is_full ? "its disk is full" : sqlite3_errmsg(handle())),
                      result);
}

}  // namespace mediatap
