/// SQLite, with owners and exceptions.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#include "events/field_types.hpp"
#include "mediatap/byte_view.hpp"

struct sqlite3;
struct sqlite3_stmt;

namespace mediatap {

class DatabaseError : public std::runtime_error {
 public:
  DatabaseError(const std::string& message, int primary_code)
      : runtime_error(message), code(primary_code) {}

  bool is_damage() const;

  int code;
};

class Database {
 public:
  /// Text and bytes are borrowed until the statement has run.
  using Value = std::variant<std::int64_t, double, Text, Bytes>;
  using Values = std::vector<Value>;

  /// Its text and bytes last until the next row.
  class Row {
   public:
    explicit Row(sqlite3_stmt* statement) : statement_(statement) {}
    std::int64_t integer(int column) const;
    Text text(int column) const;
    Bytes bytes(int column) const;

   private:
    sqlite3_stmt* statement_;
  };

  /// `flags` are SQLite's, and `parameters` those of its URIs.
  Database(std::string path, int flags, Text parameters = "");
  Database(Database&&) = default;
  ~Database();

  /// Statements without values, whose rows are not wanted.
  void execute(const std::string& statements);
  /// One statement. It is prepared only once.
  void run(const std::string& sql, const Values& values = {},
           const std::function<void(const Row&)>& take = {});
  /// The first column of the last row, or zero.
  std::int64_t integer(const std::string& sql, const Values& values = {});
  /// Statements throw TooSlow after this much more time.
  void set_deadline(Duration patience);

  sqlite3* handle() const { return handle_.get(); }
  const std::string& path() const { return path_; }

 private:
  struct Closer {
    void operator()(sqlite3* handle) const;
    void operator()(sqlite3_stmt* statement) const;
  };

  void check(int result) const;

  std::string path_;
  std::unique_ptr<std::chrono::steady_clock::time_point> deadline_;
  std::unique_ptr<sqlite3, Closer> handle_;
  std::map<std::string, std::unique_ptr<sqlite3_stmt, Closer>> statements_;
};

}  // namespace mediatap
