/// Evidence from readings alone, without packets.
#include "analysis/evidence/call_evidence.hpp"

#include <gmock/gmock.h>

namespace mediatap::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

/// A call in which 50 packets a second go each way, and both ends send RTCP.
class Evidence : public testing::Test {
 protected:
  Evidence() {
    for (int i = 0; i < 12; ++i) {
      second();
    }
  }

  /// Returns "loss/wan" for each symptom.
  std::vector<std::string> second(LossWindow::Second up = {50}, LossWindow::Second down = {50}) {
    call.now += 1s;
    for (const Direction direction : kDirections) {
      const LossWindow::Second& passed = direction == Direction::kUp ? up : down;
      DirectionActivity& way = call.ways[direction];
      way.loss.push(passed);
      way.worst_before.window = &way.loss;
      if (passed.arrived > 0) {
        way.sender.on_media(call.now);
        way.sender.on_control(Control::kRtcp, call.now);
      }
    }
    const Symptoms symptoms = evidence.weigh(call, {}, placement);
    figures = symptoms.figures();
    std::vector<std::string> names;
    for (const Symptom& one : symptoms.all()) {
      names.push_back(std::string(name_of(one.problem)) + "/" + std::string(name_of(one.side)));
    }
    return names;
  }

  std::vector<std::string> far_end_silent_for(int seconds) {
    for (; seconds > 1; --seconds) {
      second({50}, {});
    }
    return second({50}, {});
  }

  CallReading call{.now = Timestamp(1000s), .start = Timestamp(1000s), .is_under_way = true};
  Placement placement;
  CallEvidence evidence;
  Figures figures{};
};

TEST_F(Evidence, AHealthySecondHasFiguresAndNoSymptom) {
  call.round_trips[Side::kWan] = {.lowest = 40ms, .latest = 40ms};
  EXPECT_THAT(second(), IsEmpty());
  EXPECT_EQ(figures[Problem::kLatency][Side::kWan], 40);
  EXPECT_EQ(figures[Problem::kLoss][Side::kWan], 0);
  EXPECT_EQ(figures[Problem::kLatency][Side::kLan], std::nullopt);
}

TEST_F(Evidence, LossIsOnTheSideThatItsPacketsCrossed) {
  EXPECT_THAT(second({50}, {35, 15}), ElementsAre("loss/wan"));
  EXPECT_EQ(figures[Problem::kLoss][Side::kWan], 10);
}

TEST_F(Evidence, GapsInBothDirectionsHaveNoSide) {
  EXPECT_THAT(second({35, 15}, {35, 15}), ElementsAre("loss/unknown"));
}

TEST_F(Evidence, SuchGapsWaitForAReceiverThatReports) {
  call.capture.has_reports = true;
  EXPECT_THAT(second({35, 15}, {35, 15}), IsEmpty());
  call.capture.confirms_gaps = true;
  EXPECT_THAT(second(), ElementsAre("loss/unknown"));
}

TEST_F(Evidence, GapsThatReceiversDenyLeaveNeitherSymptomNorFigure) {
  call.capture.drops_now = true;
  EXPECT_THAT(second({50}, {35, 15}), IsEmpty());
  EXPECT_EQ(figures[Problem::kLoss][Side::kWan], std::nullopt);
}

TEST_F(Evidence, AnOutageHidesTheLossThatItLeavesBehind) {
  EXPECT_THAT(far_end_silent_for(9), ElementsAre("outage/wan"));
  EXPECT_THAT(second({50}, {50, 450}), ElementsAre("outage/wan"));
  EXPECT_THAT(second(), IsEmpty());
}

TEST_F(Evidence, AnAgreedSilenceIsNoOutageAndHidesNoLoss) {
  call.may_be_silent = true;
  EXPECT_THAT(far_end_silent_for(9), IsEmpty());
  EXPECT_THAT(second({50}, {20, 10}), ElementsAre("loss/wan"));
}

TEST_F(Evidence, AnOffloadLeavesOnlyRoundTrips) {
  call.is_bypassed = true;
  call.round_trips[Side::kWan] = {.lowest = 400ms, .latest = 400ms};
  EXPECT_THAT(second({50}, {35, 15}), ElementsAre("latency/wan"));
}

TEST_F(Evidence, AGuessedClientMayBeFarAway) {
  call.round_trips[Side::kLan] = {.lowest = 150ms, .latest = 150ms};
  EXPECT_THAT(second(), ElementsAre("latency/lan"));
  placement.is_guessed = true;
  EXPECT_THAT(second(), IsEmpty());
}

}  // namespace
}  // namespace mediatap::test
