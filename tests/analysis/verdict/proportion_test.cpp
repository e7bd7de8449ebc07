/// How bad and how long, against the length of the call.
#include "analysis/evidence/break_watch.hpp"
#include "support/phone_call.hpp"

namespace mediatap::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

class Proportion : public testing::Test {
 protected:
  void lose(PhoneCall::End& end, std::function<bool(int)> which, Duration length) {
    end.lost_before = std::move(which);
    call.run(length);
    end.lost_before = nullptr;
  }
  Fields the_call() { return (log = rig.finish()).only("call_end"); }

  Rig rig;
  PhoneCall call{rig};
  EventLog log;
};

TEST_F(Proportion, OneBlipAlertsAndLeavesALongCallGood) {
  call.run(100s);
  lose(call.far, one_in(8), 3s);
  call.run(100s);
  const Fields end = the_call();
  EXPECT_EQ(alerts_of(log).size(), 1);
  EXPECT_EQ(end.text("verdict"), "good");
  EXPECT_FALSE(end.has("problem"));
  EXPECT_GT(end["mos"], 4.2);
  EXPECT_THAT(end.text("summary"), StartsWith("Good, apart from 1"));
}

TEST_F(Proportion, ABreakOfThreeSecondsIsPoorAndOneOfTenIsBad) {
  for (const auto& [length, verdict] : {std::pair(3200ms, "poor"), {10500ms, "bad"}}) {
    call.run(120s);
    lose(call.far, always, length);
    call.run(120s);
    EXPECT_EQ(the_call().text("verdict"), verdict);
  }
}

TEST_F(Proportion, RoamsThatOnlyReportsTellOfLeaveALongCallGood) {
  rig.keep_only({EventType::kCallEnd, EventType::kStats});
  for (int roam = 0; roam < 5; ++roam) {
    call.run(201s);
    call.far.lost_beyond = always;
    call.run(400ms);
    call.far.lost_beyond = nullptr;
  }
  call.run(30s);
  const Fields end = the_call();
  EXPECT_GE(end["troubled_time_s"], 15);
  EXPECT_EQ(end.text("verdict"), "good");
}

TEST(BreakWatch, ABriefLossInAPauseIsNoBreakOnceTheSenderIsKnownToPause) {
  BreakWatch watch;
  const auto after_silence = [&](std::int32_t lost) {
    watch.close_second({.arrived = 50});
    watch.close_second({});
    watch.close_second({});
    return watch.close_second({.arrived = 30, .lost = lost});
  };
  EXPECT_TRUE(after_silence(20));
  for (int pause = 0; pause < 3; ++pause) {
    EXPECT_FALSE(after_silence(0));
  }
  EXPECT_FALSE(after_silence(20));
  EXPECT_TRUE(after_silence(120));
}

TEST_F(Proportion, WhatHurtMostInAllIsTheMainCause) {
  lose(call.client, one_in(8), 100s);
  call.run(20s);
  lose(call.far, always, 4s);
  call.run(20s);
  const Fields end = the_call();
  EXPECT_EQ(end.text("verdict"), "poor");
  EXPECT_EQ(end.text("side"), "lan");
  EXPECT_THAT(end.text("summary"), HasSubstr("also an outage"));
}

TEST_F(Proportion, StallsThatKeepComingAddUpWithoutAnAlert) {
  call.client.delay = [](int number) {
    return std::max(300 - 20 * (number % 250), 0) * (number < 250 ? 0ms : 1ms);
  };
  call.run(60s);
  const Fields end = the_call();
  EXPECT_THAT(alerts_of(log), IsEmpty());
  EXPECT_EQ(end.text("verdict"), "poor");
  EXPECT_EQ(end.text("side"), "lan");
  EXPECT_THAT(end.text("summary"), HasSubstr("ms of queueing delay from the client"));
}

TEST_F(Proportion, OneSuchStallIsOnlyMentioned) {
  call.client.delay = [](int number) {
    return number / 15 == 20 ? (300 - 20 * (number % 15)) * 1ms : 0ms;
  };
  call.run(20s);
  EXPECT_THAT(the_call().text("summary"), StartsWith("Good, apart from"));
}

TEST_F(Proportion, TheFigureIsThatOfTheWholeSpanAndNotOfItsWorstSeconds) {
  call.run(40s);
  lose(call.far, one_in(50), 28s);
  lose(call.far, one_in(14), 6s);
  lose(call.far, one_in(50), 26s);
  call.run(40s);
  EXPECT_THAT(the_call().text("summary"), HasSubstr("2% packet loss to the client for 1 min 0 s"));
}

TEST_F(Proportion, AFaintBackgroundDoesNotThinOutABadMinute) {
  lose(call.far, one_in(70), 100s);
  lose(call.far, one_in(10), 60s);
  lose(call.far, one_in(70), 100s);
  EXPECT_NEAR(the_call()["loss_percent"], 10, 1);
}

TEST_F(Proportion, ACallWithoutReportsSaysWhatWasSound) {
  call.run(10s);
  EXPECT_EQ(the_call().text("coverage"), "full");
  call.client.reports = call.far.reports = false;
  call.run(10s);
  const Fields end = the_call();
  EXPECT_EQ(end.text("coverage"), "partial");
  EXPECT_EQ(end.text("summary"),
            "Good: what the monitor saw was sound, but loss beyond the monitor could not be seen.");
}

}  // namespace
}  // namespace mediatap::test
