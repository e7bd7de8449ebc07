#include "support/calls.hpp"

namespace mediatap::test {
namespace {

using sim::Direction;
using sim::Fault;
using sim::Side;
using Kind = Fault::Kind;

std::vector<Fields> starts(const EventLog& log) { return log.all("alert", "state", "start"); }

TEST(LossByPlace, EachPlaceAndDirectionHasItsOwnExactCount) {
  for (const Side side : {Side::kLan, Side::kWan}) {
    for (const Direction direction : {Direction::kUp, Direction::kDown}) {
      for (const bool p2p : {false, true}) {
        sim::Meeting meeting = call_with({{Kind::kLoss, 0.2, side, direction, {5s, 5s}}});
        meeting.p2p = {0s, p2p ? 20s : 0s};
        const Outcome outcome({meeting});
        const auto total = [&](const char* field) { return outcome.log.sum("flow_end", field); };
        // Between peers, only media is numbered.
        EXPECT_NEAR(total("up_packets_lost"), outcome.truth.up.before_monitor, p2p ? 10 : 0);
        EXPECT_NEAR(total("down_packets_lost"), outcome.truth.down.before_monitor, p2p ? 10 : 0);
        EXPECT_EQ(total("up_packets_lost_beyond"), outcome.truth.up.media_beyond_monitor);
        EXPECT_EQ(total("down_packets_lost_beyond"), outcome.truth.down.media_beyond_monitor);
      }
    }
  }
}

TEST(LossByPlace, LossOnBothSidesOfOneDirectionIsSplit) {
  const Outcome outcome({call_with({{Kind::kLoss, 0.1, Side::kWan, Direction::kDown, {5s, 8s}},
                                    {Kind::kLoss, 0.1, Side::kLan, Direction::kDown, {5s, 8s}}})});
  EXPECT_EQ(outcome.log.sum("flow_end", "down_packets_lost"), outcome.truth.down.before_monitor);
  EXPECT_EQ(outcome.log.sum("flow_end", "down_packets_lost_beyond"),
            outcome.truth.down.media_beyond_monitor);
}

TEST(LossByPlace, ReorderingIsNotLoss) {
  const Outcome outcome(
      {call_with({{Kind::kReorder, 0.2, Side::kWan, Direction::kDown, {5s, 8s}}})});
  EXPECT_GT(outcome.log.sum("stream_end", "packets_reordered"), 50);
  EXPECT_EQ(outcome.log.sum("stream_end", "packets_retransmitted"), 0);
  EXPECT_EQ(outcome.log.sum("flow_end", "down_packets_lost"), 0);
  EXPECT_EQ(outcome.log.sum("flow_end", "down_packets_lost_beyond"), 0);
}

TEST(LossByPlace, AnotherParticipantsLossIsAGapAndNotPathLoss) {
  sim::Meeting meeting = call_with({});
  meeting.participants[1].faults = {{Kind::kLoss, 0.1, Side::kWan, Direction::kUp, {5s, 8s}}};
  const Outcome outcome({meeting});
  EXPECT_GT(outcome.log.sum("stream_end", "sequence_gaps"), 20);
  EXPECT_EQ(outcome.log.sum("flow_end", "down_packets_lost"), 0);
  EXPECT_THAT(starts(outcome.log), testing::IsEmpty());
}

TEST(LossByPlace, RetransmissionsAreCounted) {
  sim::Meeting meeting = call_with({{Kind::kLoss, 0.1, Side::kWan, Direction::kDown, {5s, 8s}},
                                    {Kind::kLoss, 0.1, Side::kWan, Direction::kUp, {5s, 8s}}});
  meeting.retransmits = true;
  const Outcome outcome({meeting});
  double sent_again = 0;
  for (const auto& [name, stream] : outcome.truth.streams) {
    sent_again += static_cast<double>(stream.retransmissions);
  }
  EXPECT_GT(sent_again, 100);
  EXPECT_NEAR(outcome.log.sum("stream_end", "packets_retransmitted"), sent_again,
              0.03 * sent_again);
}

TEST(Alerts, TwentyPercentLossForTwoSecondsStartsOneAndItEnds) {
  for (int offset_ms = 0; offset_ms < 1000; offset_ms += 100) {
    const sim::Span span{5s + offset_ms * 1ms, 2s};
    const Outcome outcome({call_with({{Kind::kLoss, 0.2, Side::kLan, Direction::kUp, span}})});
    const auto alerts = outcome.log.all("alert", "problem", "loss");
    ASSERT_EQ(alerts.size(), 2);
    expect_fields(alerts[0], {{"state", "start"},
                              {"side", "lan"},
                              {"direction", "up"},
                              {"client_ip", "10.77.0.2"},
                              {"beyond_monitor", 0},
                              {"scope", "one"}});
    expect_fields(alerts[1], {{"state", "end"}, {"side", "lan"}});
    EXPECT_LT(alerts[1].time, kStart + 15s);
  }
}

TEST(Alerts, OneEndsWhileItsFlowIsSilentAndTheFlowCanRaiseAnother) {
  Rig rig;
  std::uint16_t number = 0;
  for (const Duration start : {0s, 20s}) {
    for (int i = 0; i < 200; ++i, ++number) {
      if (i % 4 != 2) {
        rig.send(start + i * 20ms,
                 up() / zoom_data(number) / zoom_audio({number}) / rtp({number, number * 960U}));
      }
    }
  }
  const EventLog log = rig.finish();
  const auto alerts = log.all("alert", "problem", "loss");
  ASSERT_EQ(alerts.size(), 4);
  EXPECT_LT(alerts[1].time, kStart + 18s);  // 3 s of window, and 10 s unmeasured
  EXPECT_GT(alerts[2].time, kStart + 20s);
  EXPECT_EQ(log.sum("flow", "up_packets"), 300);
  EXPECT_EQ(log.sum("flow", "up_packets_lost"), 100);
}

TEST(Alerts, TheThresholdIsAnOption) {
  const auto meeting = call_with({{Kind::kDelay, 0.05, Side::kLan, Direction::kUp, {5s, 8s}}});
  EXPECT_THAT(starts(Outcome({meeting}).log), testing::IsEmpty());
  const auto alerts = starts(Outcome({meeting}, 1, {.alerts = {.lan_rtt_ms = 40}}).log);
  ASSERT_EQ(alerts.size(), 1);
  expect_fields(alerts[0], {{"problem", "latency"}, {"side", "lan"}});
  EXPECT_NEAR(alerts[0]["rtt_ms"], 52, 2);
}

TEST(Alerts, SayWhetherOneOrAllClientsSuffer) {
  const Fault fault{Kind::kLoss, 0.2, Side::kWan, Direction::kDown, {5s, 5s}};
  for (const auto& [suffering, scope] : {std::pair(1, "one"), {2, "several"}, {3, "all"}}) {
    sim::Meeting meeting{.span = {0s, 20s}, .participants = {{}, {.host = 1}, {.host = 2}}};
    for (int i = 0; i < suffering; ++i) {
      meeting.participants[i].faults = {fault};
    }
    expect_fields(Outcome({meeting}).log.all("alert", "problem", "loss").back(),
                  {{"scope", scope}, {"clients_affected", suffering}});
  }
}

TEST(Alerts, TheSideIsUnknownWhenTheClientIsAGuess) {
  Rig rig;
  for (std::uint16_t i = 0; i < 200; i += 2) {
    rig.send(i * 20ms, ethernet() / ip("192.0.2.1", kUnlisted) / udp(4000, 3000) /
                           zoom_audio({i, i * 20U}) / rtp({i, i * 960U}));
  }
  expect_fields(starts(rig.finish()).at(0), {{"problem", "loss"}, {"side", "unknown"}});
}

TEST(Stalls, AnOutageIsOneStallOfItsLength) {
  const Outcome outcome({call_with({{Kind::kLoss, 1, Side::kWan, Direction::kDown, {5s, 2s}}})});
  for (const Fields& stream : outcome.log.all("stream_end")) {
    const bool down = stream.text("direction") == "down";
    EXPECT_EQ(stream["stalls"], down ? 1 : 0) << stream;
    EXPECT_NEAR(stream["stall_time_s"], down ? 2 : 0, 0.15) << stream;
  }
  expect_fields(outcome.log.all("alert", "problem", "stall").at(0), {{"side", "wan"}});
}

TEST(Stalls, ADelayStallsForWhatTheBufferCannotCover) {
  const Outcome outcome({call_with({{Kind::kDelay, 0.9, Side::kLan, Direction::kUp, {5s, 1s}}})});
  for (const Fields& stream : outcome.log.all("stream_end", "direction", "up")) {
    EXPECT_EQ(stream["stalls"], 1) << stream;
    EXPECT_NEAR(stream["stall_time_s"], 0.7, 0.02) << stream;
  }
}

TEST(TalkTime, FollowsThePayloadTypeOrElseTheStep) {
  for (const bool by_type : {true, false}) {
    const Outcome outcome(
        {{.span = {0s, 30s}, .participants = {{.video = false}}, .audio_of_2022 = by_type}});
    const Fields stream = outcome.log.only("stream_end");
    EXPECT_NEAR(stream["talk_time_s"], to_seconds(outcome.truth.streams.begin()->second.speech),
                0.03);
    EXPECT_EQ(stream["talk_time_estimated"], !by_type);
  }
}

TEST(Flows, FillerAndFecAreNotMedia) {
  Rig rig;
  for (std::uint16_t i = 0; i < 100; ++i) {
    const Packet video = zoom_video(i, 1, {i}) /
                         rtp({i, i * 900U, static_cast<std::uint8_t>(i % 4 == 1 ? 110 : 98)});
    rig.send(i * 20ms, up() / zoom_data(i) / (i % 2 == 0 ? zoom_filler(i) : video / payload(979)));
  }
  const Fields flow = rig.finish().all("flow").at(0);
  expect_fields(flow, {{"up_packets", 50},
                       {"up_bitrate_bps", 50 * 1051 * 8},
                       {"up_filler_percent", 50},
                       {"up_fec_percent", 26},
                       {"up_media_bitrate_bps", 12 * 979 * 8},
                       {"up_packets_lost", 0},
                       {"up_packets_lost_beyond", ""},
                       {"down_packets_lost", ""}});
}

}  // namespace
}  // namespace mediatap::test
