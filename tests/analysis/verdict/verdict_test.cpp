#include <random>

#include "support/calls.hpp"
#include "support/phone_call.hpp"

namespace mediatap::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Block = PhoneCall::Block;

/// Ten healthy seconds have passed when a test starts.
class Phones : public testing::Test {
 protected:
  Phones() { call.run(10s); }

  Fields end_after(Duration more) {
    call.run(more);
    log = rig.finish();
    return log.only("call_end");
  }
  void expect_healthy(Duration more = 20s) {
    const Fields end = end_after(more);
    EXPECT_THAT(alerts_of(log), IsEmpty());
    expect_fields(end,
                  {{"verdict", "good"}, {"problem", ""}, {"side", ""}, {"troubled_time_s", 0}});
    EXPECT_GT(end["mos"], 4.2);
  }
  /// One alert within 15 s, and a verdict that agrees with it.
  Fields expect_fault(const std::string& problem, const std::string& side, Duration more = 25s) {
    Fields end = end_after(more);
    EXPECT_THAT(alerts_of(log), ElementsAre(problem + "/" + side));
    EXPECT_LE(log.all("alert").at(0).time, kStart + 25s);
    expect_fields(end, {{"problem", problem}, {"side", side}});
    EXPECT_LE(end["mos"], end.text("verdict") == "bad" ? 2.5 : 3.5);
    return end;
  }

  Rig rig;
  PhoneCall call{rig};
  EventLog log;
};

TEST_F(Phones, AnEndThatFallsSilentIsAnOutageOnItsSideWhileItLasts) {
  call.far.lost_before = always;
  call.far.reports = false;
  const Fields end = expect_fault("outage", "wan");
  expect_fields(end, {{"verdict", "bad"}, {"direction", "down"}});
  EXPECT_NEAR(end["troubled_time_s"], 25, 1);
  EXPECT_EQ(end.text("summary"),
            "Bad: an outage on the way to the client for 25 s, outside the local network (WAN).");
}

TEST_F(Phones, AHoldIsNone) {
  call.far.talks = false;
  call.run(50s);
  call.far.talks = true;
  expect_healthy();
}

TEST_F(Phones, AHangUpIsNoneThoughTheOtherEndGoesOn) {
  call.say_goodbye(call.client);
  expect_healthy();
}

TEST_F(Phones, TheSilenceOfBothEndsIsNoneAndNeitherIsTheFirstToReturn) {
  call.client.talks = call.client.reports = call.far.talks = call.far.reports = false;
  call.run(14s);
  call.far.talks = true;
  call.run(1500ms);
  call.client.talks = call.client.reports = call.far.reports = true;
  expect_healthy();
}

TEST(Silence, OfAnEndWithoutControlTrafficIsAnOutageOnlyIfItsNumbersWentOn) {
  for (const bool is_muted : {true, false}) {
    Rig rig;
    PhoneCall call(rig);
    call.client.reports = call.far.reports = false;
    call.run(10s);
    call.client.talks = !is_muted;
    call.client.lost_before = always;
    call.run(20s);
    call.client.talks = true;
    call.client.lost_before = {};
    call.run(5s);
    const EventLog log = rig.finish();
    EXPECT_EQ(alerts_of(log),
              is_muted ? std::vector<std::string>{} : std::vector<std::string>{"outage/lan"});
    EXPECT_THAT(log.only("call_end").text("blind_spots"), HasSubstr("up_silence"));
  }
}

TEST_F(Phones, MediaThatItsSenderReportsAndThatNeverPassesIsOneWay) {
  call.client.lost_before = always;
  expect_fields(expect_fault("one_way", "lan"), {{"verdict", "bad"}, {"direction", "up"}});
}

TEST(OneWay, MediaThatItsReceiverGetsByAnotherPathIsABlindSpot) {
  Rig rig;
  PhoneCall call(rig);
  call.client.uncaptured = always;
  call.run(30s);
  const EventLog log = rig.finish();
  EXPECT_THAT(alerts_of(log), IsEmpty());
  EXPECT_THAT(log.only("call_end").text("blind_spots"), HasSubstr("up_direction"));
}

TEST_F(Phones, AHighestNumberThatStandsStillIsAnOutageBeyondTheMonitor) {
  call.far.lost_beyond = always;
  expect_fault("outage", "lan");
  EXPECT_EQ(log.all("alert")[0]["beyond_monitor"], 1);
}

TEST_F(Phones, SoIsABlockThatStops) {
  call.far.misreport = [](Block&) { return false; };
  expect_fault("outage", "wan");
}

TEST(Reports, OnANewSsrcAreNoOutageWheneverItChanges) {
  for (Duration change = 10s; change < 14s; change += 400ms) {
    Rig rig;
    PhoneCall call(rig);
    call.run(change);
    call.far.header = {7, 7000, 0, false, 0xcccc};
    // Its next report is lost.
    call.run(3s);
    call.client.reports = false;
    call.run(3s);
    call.client.reports = true;
    call.run(20s);
    EXPECT_THAT(alerts_of(rig.finish()), IsEmpty()) << to_seconds(change);
  }
}

TEST_F(Phones, EarlyFeedbackBehindAnEmptyReportIsNoOutage) {
  call.client.reports = false;
  call.run(5s);
  call.send(call.client, 20001, 30001,
            hex("80 c9 0001 0000aaaa  81 cd 0003 0000aaaa 0000bbbb 9d000000"));
  call.run(4s);
  call.client.reports = true;
  expect_healthy();
}

TEST_F(Phones, NorIsTheEmptyReportOfAnEndThatHasRestarted) {
  call.client.sent = 0;
  call.client.misreport = [&](Block&) { return call.now > 14s; };
  call.run(6s);
  call.client.reports = false;
  call.run(2s);
  call.client.reports = true;
  expect_healthy();
}

TEST_F(Phones, MediaThatTrailsAGoodbyeDoesNotTakeItBack) {
  call.say_goodbye(call.far);
  call.far.talks = true;
  call.run(2s);
  call.far.talks = false;
  expect_healthy();
}

TEST_F(Phones, ReportsFollowTheirStreamToANewPort) {
  call.far.port += 50;
  call.run(3s);
  call.far.lost_beyond = one_in(7);
  EXPECT_THAT(expect_fault("loss", "lan").text("summary"), testing::ContainsRegex("1[34]% packet"));
}

TEST_F(Phones, WhatAFullQueueDropsIsLossThoughNoTimePasses) {
  call.far.delay = [](int n) { return n >= 600 && n < 630 ? (650 - n) * 20ms : 0ms; };
  call.far.lost_before = [](int n) { return n >= 630 && n < 650; };
  EXPECT_EQ(end_after(10s)["down_packets_lost"], 20);
}

/// The far end's video goes on whatever becomes of its voice.
class VideoPhones : public Phones {
 protected:
  void run(Duration length) {
    for (const Duration end = call.now + length; call.now < end; call.run(40ms)) {
      call.send(call.far, call.far.port, call.client.port, rtp(video_) / payload(900));
      ++video_.sequence;
      video_.timestamp += 3600;
    }
  }

 private:
  Rtp video_{1, 0, 34, true, 0xdddd};
};

TEST_F(VideoPhones, VoiceThatStopsPassingBesideVideoIsOneWay) {
  run(2s);
  call.far.lost_before = always;
  run(20s);
  expect_fault("one_way", "wan", 0s);
}

TEST_F(VideoPhones, VoiceThatResumesJustBeforeAReportIsNoStandstill) {
  call.far.talks = false;
  run(15s);
  call.far.talks = true;
  call.far.lost_beyond = [&](int) { return call.now < 25120ms; };  // still on their way
  run(10s);
  end_after(0s);
  EXPECT_THAT(alerts_of(log), testing::Not(testing::Contains("outage/lan")));
}

TEST(Reports, ThatNeverHadABlockOrNeverMovedShowNoOutage) {
  Rig rig;
  PhoneCall call(rig);
  call.far.misreport = [](Block&) { return false; };
  call.client.misreport = [](Block& block) { return block.highest = 0, true; };
  call.run(40s);
  EXPECT_THAT(alerts_of(rig.finish()), IsEmpty());
}

TEST_F(Phones, ABreakOfThreeSecondsIsOneAlertAndCountsItsSecondsOnce) {
  call.far.lost_before = always;
  call.run(3s);
  call.far.lost_before = {};
  const Fields end = expect_fault("outage", "wan", 20s);
  expect_fields(
      end, {{"troubled_time_s", 3}, {"down_packets_lost", 150}, {"down_packets_lost_beyond", 0}});
}

TEST_F(Phones, FivePercentLossIsPoorInEveryPlaceAndTheSentenceHasItsMean) {
  call.client.lost_beyond = one_in(20);
  call.run(16s);
  call.client.lost_beyond = {};
  const Fields end = end_after(20s);
  expect_fields(end,
                {{"verdict", "poor"}, {"problem", "loss"}, {"side", "wan"}, {"direction", "up"}});
  EXPECT_NEAR(end["loss_percent"], 5, 0.5);
  EXPECT_NEAR(end["troubled_time_s"], 16, 1);
}

TEST_F(Phones, LossJustShortOfAnAlertIsStillPoorIfItLasts) {
  call.far.lost_before = one_in(25);
  expect_fields(end_after(15s), {{"verdict", "poor"}, {"problem", "loss"}, {"side", "wan"}});
  EXPECT_THAT(alerts_of(log), IsEmpty());
}

TEST_F(Phones, FaultsOnBothSidesAreBothInTheSentence) {
  call.far.lost_before = one_in(10);
  call.run(15s);
  call.far.lost_before = {};
  call.run(5s);
  call.client.lost_before = one_in(5);
  EXPECT_EQ(end_after(5s).text("summary"),
            "Poor: 10% packet loss to the client for 15 s, outside the local network (WAN); also "
            "20% packet loss from the client for 5 s, inside the local network (LAN).");
}

TEST_F(Phones, DropsThatBothReceiversDenyAreABlindSpotAndRaiseNothing) {
  call.client.uncaptured = call.far.uncaptured = one_in(10);
  expect_healthy();
  EXPECT_THAT(log.only("call_end").text("blind_spots"), HasSubstr("capture_drops"));
  EXPECT_LT(log.only("call_end")["down_packets_lost"], 20);
}

TEST_F(Phones, AnAlertThatAReceiverThenDeniesIsWithdrawn) {
  call.far.uncaptured = one_in(4);
  expect_fields(end_after(20s), {{"verdict", "good"}, {"troubled_time_s", 0}});
  ASSERT_EQ(log.all("alert").size(), 2);
  EXPECT_EQ(log.all("alert")[1]["withdrawn"], 1);
}

TEST_F(Phones, WhileTheCaptureDropsLossThatItCouldHideHasNoSide) {
  call.client.uncaptured = call.far.uncaptured = one_in(8);
  call.run(10s);
  call.client.lost_beyond = [](int number) { return number % 10 == 1; };
  expect_fields(end_after(20s), {{"verdict", "poor"}, {"problem", "loss"}, {"side", "unknown"}});
  EXPECT_THAT(log.all("alert", "side", "lan"), IsEmpty());
}

TEST_F(Phones, RealLossInBothDirectionsAtOnceHasNoSide) {
  call.client.lost_before = call.far.lost_before = one_in(8);
  expect_fault("loss", "unknown");
}

TEST_F(Phones, NonsenseInAReportIsNotBelievedNorIsThatFieldAgain) {
  int reports = 0;
  call.far.misreport = [&](Block& block) {
    block.jitter = ++reports == 1 ? 781'546'504 : 1600;
    block.lost = reports == 1 ? 500'000 : 500'000 + 50 * reports;
    block.held &= 0xffff0000;
    return true;
  };
  expect_healthy();
  EXPECT_THAT(log.only("call_end").text("blind_spots"), HasSubstr("false_reports"));
  expect_fields(log.all("stream_end", "direction", "up").at(0),
                {{"receiver_jitter_ms", ""}, {"packets_lost_beyond", ""}});
}

TEST_F(Phones, ADelayInTheWrongUnitIsNoRoundTrip) {
  call.client.misreport = [](Block& block) { return block.held /= 66, true; };
  expect_healthy();
}

TEST_F(Phones, JitterThatTwoReportsHaveAndTheMonitorHasNotIsBeyondIt) {
  call.client.misreport = [](Block& block) { return block.jitter = 480, true; };
  expect_fault("jitter", "lan");
}

TEST_F(Phones, PacketsTooLateForTheBufferLowerTheScoreThoughEachIsMarked) {
  call.far.header.marker = true;
  call.far.delay = [](int number) { return std::max<Duration>(500ms - number % 100 * 20ms, 0s); };
  const Fields end = end_after(25s);
  expect_fields(end, {{"verdict", "poor"}, {"problem", "jitter"}, {"side", "wan"}});
  const Fields stream = log.all("stream_end", "direction", "down").at(0);
  EXPECT_NEAR(stream["packets_late"], 13 * 15, 15);
  EXPECT_LT(stream["mos"], 3.6);
}

TEST_F(Phones, OneHiccupIsNoFaultNorIsADelayThatStays) {
  call.far.delay = [](int number) { return std::max<Duration>(350ms - (number - 500) * 20ms, 0s); };
  call.client.delay = [](int) { return 260ms; };
  end_after(20s);
  EXPECT_THAT(alerts_of(log), IsEmpty());
}

TEST(Jitter, AStreamThatIsOutOfOrderFromItsFirstPacketIsFoundAndIsNotLoss) {
  Rig rig;
  PhoneCall call(rig);
  std::mt19937 random(1);
  call.far.delay = [&](int) { return random() % 280 * 1ms; };
  call.run(20s);
  EXPECT_THAT(alerts_of(rig.finish()), ElementsAre("jitter/wan"));
}

TEST(Latency, ThatNeitherSideHasAloneHasNoSide) {
  sim::Meeting meeting = call_with({});
  meeting.participants[0].lan_delay = 45ms;
  meeting.participants[0].wan_delay = 130ms;
  const EventLog log = Outcome({meeting}).log;
  EXPECT_THAT(alerts_of(log), ElementsAre("latency/unknown"));
  EXPECT_EQ(log.only("call_end").text("verdict"), "poor");
}

TEST(Score, AFrugalCodecOnAMediocrePathIsPoorWithoutAnAlert) {
  Rig rig;
  PhoneCall call(rig);
  call.far.header.type = 4;
  call.far.payload_size = 20;
  call.far.lost_before = one_in(40);
  call.run(40s);
  const EventLog log = rig.finish();
  EXPECT_THAT(alerts_of(log), IsEmpty());
  expect_fields(log.only("call_end"), {{"verdict", "poor"}, {"problem", "loss"}, {"side", "wan"}});
}

TEST(ZoomVerdict, AQueueThatSwingsBeyondTheMonitorIsJitterOnItsSide) {
  const sim::Fault fault{
      sim::Fault::Kind::kJitter, 0.08, sim::Side::kLan, sim::Direction::kDown, {5s, 12s}};
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    expect_fields(Outcome({call_with({fault})}, seed).log.only("call_end"),
                  {{"verdict", "poor"}, {"problem", "jitter"}, {"side", "lan"}});
  }
}

TEST(ZoomVerdict, StallsOfAudioAndVideoAreNotAddedTogether) {
  // Between peers the two share a connection. Each stalls for 0.35 s.
  sim::Meeting meeting = call_with(
      {{sim::Fault::Kind::kDelay, 0.55, sim::Side::kWan, sim::Direction::kDown, {8s, 100ms}}});
  meeting.p2p = {0s, 20s};
  const EventLog log = Outcome({meeting}).log;
  EXPECT_GT(log.sum("stream_end", "stall_time_s"), 0.5);
  EXPECT_THAT(log.all("alert", "problem", "stall"), IsEmpty());
}

TEST(ZoomVerdict, DropsAtAMirrorPortAreABlindSpot) {
  DatapathOptions options = default_options();
  options.zoom_networks = NetworkList::parse("198.18.0.0/16", "the simulated servers");
  Rig rig(Build::kUser, options);
  std::mt19937 random(1);
  sim::simulate({.meetings = {{.span = {0s, 30s}}}}, [&](Timestamp time, Bytes frame) {
    if (random() % 10 != 0) {
      rig.send(ethernet_frame(time, frame));
    }
  });
  const EventLog log = rig.finish();
  EXPECT_THAT(alerts_of(log), IsEmpty());
  EXPECT_EQ(log.only("call_end").text("verdict"), "good");
  EXPECT_THAT(log.only("call_end").text("blind_spots"), HasSubstr("capture_drops"));
}

}  // namespace
}  // namespace mediatap::test
