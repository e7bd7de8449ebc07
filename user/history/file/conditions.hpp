#pragma once

#include "history/call_query.hpp"
#include "history/file/database.hpp"

namespace mediatap {

/// Every client's name, though only one spelling of those that differ in their capitals.
std::vector<std::string> client_names(Database& file);

/// The text of a WHERE clause on `calls`, and its values, which it borrows from the query.
class Conditions {
 public:
  Conditions(Database& file, const CallQuery& query);
  Conditions(Conditions&&) = delete;
  ~Conditions() = default;

  std::string sql = "TRUE";
  Database::Values values;

 private:
  void add_client();
  void add_time();
  void add_number();
  void add_incident();
  void add(Text condition, const Database::Values& more);
  void add_list(Text column, const std::vector<std::string>& words);

  Database& file_;
  const CallQuery& query_;
  std::int64_t monitor_heard_;
  std::array<mt_address, 2> range_{};
  std::string names_;
};

}  // namespace mediatap
