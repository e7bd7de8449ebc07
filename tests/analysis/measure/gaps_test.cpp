/// Which missing numbers are loss.
#include "analysis/measure/rtp/gaps.hpp"

#include "support/phone_call.hpp"

namespace mediatap::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using Kind = Gap::Kind;

TEST(GapByTime, IsLossOnlyIfThereWasTimeToSendIt) {
  const Pace voice{ClockRate{8000}, 50, false};
  const Pace video{kVideoClock, 1000, true};
  const std::vector<std::tuple<std::string, Step, Pace, Kind>> rows{
      {"a second of voice", {51, 8160, 1020ms}, voice, Kind::kSkip},
      {"a queue that drops some and lets the rest go", {20, 3200, 1ms}, voice, Kind::kSkip},
      {"a small leap", {20, 160, 20ms}, voice, Kind::kLeap},
      {"a leap of number and timestamp alike", {900, 144'000, 20ms}, voice, Kind::kLeap},
      {"a new start after a hold", {400, -77'000'000, 10s}, voice, Kind::kLeap},
      {"part of a key frame", {150, 0, 2ms}, video, Kind::kSkip},
      {"four seconds of video", {4001, 360'000, 4s}, video, Kind::kSkip},
      {"a leap in video", {4001, 3000, 30ms}, video, Kind::kLeap},
      {"a late packet", {-5, -800, 3ms}, voice, Kind::kBySize},
      {"a late picture that is shown later", {-20, 6000, 3ms}, video, Kind::kBySize},
      {"a leap back", {-5, 160, 20ms}, voice, Kind::kLeap},
  };
  for (const auto& [name, step, pace, kind] : rows) {
    EXPECT_EQ(judge_by_time(step, pace).kind, kind) << name;
  }
}

TEST(GapByTime, CanGoRoundTheNumbersCycle) {
  const Step step{static_cast<std::int16_t>(100'001), 20 * 90'000, 20s};
  EXPECT_EQ(judge_by_time(step, {kVideoClock, 5000, true}).numbers, 100'001);
}

class Gaps : public testing::Test {
 protected:
  Gaps() { call.run(10s); }

  void expect_no_loss() {
    call.run(15s);
    log = rig.finish();
    EXPECT_THAT(alerts_of(log), IsEmpty());
    EXPECT_EQ(log.sum("stream_end", "packets_lost") + log.sum("stream_end", "packets_duplicate"),
              0);
    expect_fields(log.only("call_end"),
                  {{"verdict", "good"}, {"down_packets_lost", 0}, {"down_packets_lost_beyond", 0}});
  }

  Rig rig;
  PhoneCall call{rig};
  PhoneCall::End& far = call.far;
  EventLog log;
};

TEST_F(Gaps, ARelaysLeapForwardIsNoneThoughTheReceiverCountsIt) {
  far.header.sequence += 1200;
  expect_no_loss();
}

TEST_F(Gaps, ALeapBackIsNeitherDuplicatesNorAnOutageThoughTheReceiverWaits) {
  far.header.sequence -= 40;
  call.run(5s);
  far.header.sequence -= 600;
  expect_no_loss();
}

TEST_F(Gaps, AVoiceThatCountedOnWhileMusicStoodInLostNothing) {
  Rtp voice = std::exchange(far.header, {7, 7, 0, false, 0xcccc});
  call.run(8s);
  voice.sequence += 400;
  voice.timestamp += 400 * 160;
  far.header = voice;
  expect_no_loss();
}

TEST_F(Gaps, NorDidOneWhoseSenderReportedThatItSentNothing) {
  far.talks = false;
  call.run(8s);
  far.header.sequence += 400;
  far.talks = true;
  expect_no_loss();
}

TEST_F(Gaps, KeyPressesUnderTheirOwnSsrcTakeNumbersAndAreNoVideo) {
  for (int key = 0; key < 12; ++key) {
    const std::uint32_t pressed = far.header.timestamp;
    far.talks = false;
    for (int i = 0; i < (key == 0 ? 3 : 8); ++i) {
      call.send(far, far.port, call.client.port,
                rtp({far.header.sequence++, pressed, 101, i == 0, 0xdddd}) /
                    raw(Wire().u8(key).u8(10).u16(160 * (i + 1))));
      call.run(20ms);
    }
    far.talks = true;
    call.run(300ms);
  }
  expect_no_loss();
  expect_fields(log.all("stream_end", "ssrc", "0x0000dddd").at(0),
                {{"media", ""}, {"codec", "unknown"}});
}

TEST_F(Gaps, AStreamThatFlapsBetweenTwoPortsLosesNothingAndIsOneCall) {
  for (const Duration stay : {40ms, 40ms, 1300ms, 1300ms, 20ms, 20ms, 700ms, 2000ms}) {
    far.port ^= 4;
    call.run(stay);
  }
  expect_no_loss();
}

TEST_F(Gaps, RealLossOnOneOfTwoPortsIsStillFoundAndOnItsSide) {
  for (int turn = 0; turn < 12; ++turn) {
    far.port ^= 4;
    far.lost_before = turn % 2 == 0 ? one_in(4) : std::function<bool(int)>();
    call.run(1300ms);
  }
  EXPECT_THAT(alerts_of(rig.finish()), ElementsAre("loss/wan"));
}

Packet television(std::uint32_t number, std::uint32_t ssrc = 0x50) {
  return ethernet() / ip("10.250.0.9", "239.1.1.1") / udp(4000, 5004) /
         rtp({static_cast<std::uint16_t>(number), number * 90, 33, false, ssrc}) /
         payload(188, 0x47);
}

TEST(Television, ABreakOfFourSecondsIsFourThousandLostOnTheWayDown) {
  Rig rig;
  for (std::uint32_t i = 0; i < 10'000; i += i == 2999 ? 4001 : 1) {
    rig.send(i * 1ms, television(i));
  }
  const EventLog log = rig.finish();
  expect_fields(log.only("stream_end"), {{"packets_lost", 4000}, {"direction", "down"}});
  expect_fields(log.only("call_end"),
                {{"problem", "outage"}, {"side", "wan"}, {"client_ip", "239.1.1.1"}});
}

TEST(Television, ARepairStreamIsNoMediaAndLosesNothing) {
  Rig rig;
  for (std::uint32_t i = 0; i < 5000; ++i) {
    rig.send(i * 1ms, television(i));
    if (i % 40 == 39) {
      rig.send(i * 1ms, television(i - 12, 0x77));
    }
  }
  const EventLog log = rig.finish();
  EXPECT_THAT(alerts_of(log), IsEmpty());
  expect_fields(log.all("stream_end").at(1),
                {{"repairs_ssrc", "0x00000050"}, {"media", ""}, {"packets_lost", ""}});
  EXPECT_EQ(log.only("call_end")["down_packets_lost"], 0);
}

}  // namespace
}  // namespace mediatap::test
