/// Sentences from verdicts alone, without packets.
#include "analysis/publish/sentence.hpp"

#include <gmock/gmock.h>

#include <set>

namespace mediatap::test {
namespace {

using testing::HasSubstr;
using testing::Not;

Verdict lossy() {
  return {.grade = Grade::kPoor,
          .findings =
              {{.direction = Direction::kDown, .figure = 12, .seconds = 75, .side = Side::kWan}},
          .has_media = true};
}

TEST(Sentence, NamesTheMainFindingAndOneOnTheOtherSide) {
  Verdict verdict = lossy();
  verdict.findings.push_back(
      {.problem = Problem::kLatency, .figure = 150, .seconds = 4, .side = Side::kLan});
  EXPECT_EQ(call_sentence(verdict, {}, true),
            "Poor: 12% packet loss to the client for 1 min 15 s, outside the local network (WAN); "
            "also a round trip of 150 ms for 4 s, inside the local network (LAN).");
}

TEST(Sentence, NamesAMarkThatWasChangedOnTheCongestedWay) {
  CallTotals totals;
  totals.ways[Direction::kUp].mark = {46, 0};
  Verdict verdict = lossy();
  verdict.congestion = {.direction = Direction::kUp, .ceiling_bps = 5e6};
  EXPECT_THAT(call_sentence(verdict, totals, true),
              HasSubstr("changed from DSCP 46 to 0; shape the uplink"));
  verdict.congestion->direction = Direction::kDown;
  EXPECT_THAT(call_sentence(verdict, totals, true), Not(HasSubstr("mark")));
}

TEST(Sentence, SaysThatATroubledCallDidNotConnect) {
  Verdict verdict = lossy();
  verdict.setup = {{.outcome = Outcome::kBusy, .status = 486}, true};
  EXPECT_THAT(
      call_sentence(verdict, {}, true),
      testing::EndsWith("(WAN); it did not connect, because the callee was busy (SIP 486)."));
}

TEST(Sentence, EveryProblemHasItsOwnWords) {
  std::set<std::string> sentences;
  for (const Problem problem : kProblems) {
    Verdict verdict = lossy();
    verdict.findings.front().problem = problem;
    sentences.insert(call_sentence(verdict, {}, true));
  }
  EXPECT_EQ(sentences.size(), kProblems.size());
}

}  // namespace
}  // namespace mediatap::test
