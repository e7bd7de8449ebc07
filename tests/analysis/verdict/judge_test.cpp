/// Verdicts from symptoms and totals alone, without packets.
#include <gmock/gmock.h>

#include "analysis/verdict/verdict.hpp"

namespace mediatap::test {
namespace {

class Judge : public testing::Test {
 protected:
  Judge() {
    for (CallTotals::Way& way : call.ways) {
      way = {.loss = {3000},
             .is_seen = true,
             .has_media = true,
             .has_reports = true,
             .has_regular_control = true};
    }
  }

  void suffer(Problem problem, Side side, double value, int seconds) {
    for (int i = 0; i < seconds; ++i) {
      Symptoms symptoms({});
      symptoms.add(Symptom{.problem = problem, .side = side, .value = value});
      alerts.update(symptoms, {});
      troubles.note(symptoms, alerts);
    }
  }
  Verdict verdict() const { return judge_media(call, troubles, nullptr); }

  CallTotals call{.duration_s = 60, .rtt_ms = {{2, 30}}, .has_streams = true};
  AlertBoard alerts;
  TroubleLog troubles;
};

TEST_F(Judge, ACallWithoutTroubleIsGood) {
  EXPECT_EQ(verdict().grade, Grade::kGood);
  EXPECT_THAT(verdict().blind_spots, testing::IsEmpty());
}

TEST_F(Judge, ALongRoundTripIsPoorAndOneOfASecondIsBad) {
  suffer(Problem::kLatency, Side::kWan, 400, 20);
  EXPECT_EQ(verdict().grade, Grade::kPoor);
  EXPECT_EQ(verdict().troubled_s, 20);
  suffer(Problem::kLatency, Side::kLan, 1200, 20);
  EXPECT_EQ(verdict().grade, Grade::kBad);
  EXPECT_EQ(verdict().main()->side, Side::kLan);
}

TEST_F(Judge, AGuessedClientTakesTheSideAway) {
  suffer(Problem::kLatency, Side::kWan, 400, 20);
  call.placement.is_guessed = true;
  EXPECT_EQ(verdict().main()->side, Side::kUnknown);
  EXPECT_THAT(verdict().blind_spots, testing::ElementsAre(BlindSpot::kSide));
}

TEST_F(Judge, AServersFailureIsBadAndABusyCalleeIsNot) {
  CallSetup setup{.outcome = Outcome::kServerError, .status = 503, .failure_side = Side::kWan};
  EXPECT_EQ(judge_sip_call({}, call, setup).grade, Grade::kBad);
  EXPECT_EQ(judge_sip_call({}, call, setup).main()->side, Side::kWan);
  setup.outcome = Outcome::kBusy;
  EXPECT_EQ(judge_sip_call({}, call, setup).grade, Grade::kGood);
}

}  // namespace
}  // namespace mediatap::test
