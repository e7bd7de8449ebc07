#include "history/file/small_transactions.hpp"

#include <sqlite3.h>

namespace mediatap {

SmallTransactions::~SmallTransactions() {
  if (sqlite3_get_autocommit(file_.handle()) == 0) {
    sqlite3_exec(file_.handle(), "ROLLBACK", nullptr, nullptr, nullptr);
  }
}

void SmallTransactions::reserve(std::int64_t pages) {
  if (is_full(pages)) {
    commit();
  }
  if (spent_ == 0) {
    file_.run("BEGIN IMMEDIATE");
  }
  spent_ += pages;
}

void SmallTransactions::commit() {
  if (spent_ > 0) {
    file_.run("COMMIT");
    spent_ = 0;
  }
}

}  // namespace mediatap
