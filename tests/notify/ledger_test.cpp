#include "notify/ledger.hpp"

#include <gmock/gmock.h>

#include <filesystem>

namespace mediatap::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

class LedgerTest : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove(path_); }

  void add(Notice notice, Duration time) { ledger_.add(std::move(notice), Timestamp(time), 4); }
  std::vector<std::string> due(Duration time) {
    std::vector<std::string> all;
    for (const Notice& one : ledger_.take_due(Timestamp(time), 4)) {
      all.push_back(one.kind + "+" + std::to_string(one.more));
    }
    return all;
  }

 private:
  std::string path_ = testing::TempDir() + "ledger" + std::to_string(getpid());
  Ledger ledger_{path_};
};

TEST_F(LedgerTest, RepeatsWaitAndComeAsOne) {
  add({"call", "anna"}, 0s);
  EXPECT_THAT(due(0s), ElementsAre("call+0"));
  add({"call", "anna"}, 1min);
  add({"call", "anna"}, 2min);
  EXPECT_THAT(due(9min), IsEmpty());
  EXPECT_THAT(due(10min), ElementsAre("call+1"));
}

TEST_F(LedgerTest, WhatTheLimitHasHeldBackComesInTheNextHour) {
  for (int client = 0; client < 50; ++client) {
    add({"call", std::to_string(client)}, 0s);
  }
  EXPECT_THAT(due(0s), ElementsAre("call+0", "call+0", "call+0"));
  EXPECT_THAT(due(59min), IsEmpty());
  EXPECT_THAT(due(1h), ElementsAre("call+46"));
}

TEST_F(LedgerTest, ASensorThatIsSilentAgainIsNotSaidToBeBack) {
  add({.kind = "back", .subject = "back"}, 0s);
  add({.kind = "silent", .subject = "silent", .outdates = "back"}, 0s);
  EXPECT_THAT(due(0s), ElementsAre("silent+0"));
}

}  // namespace
}  // namespace mediatap::test
