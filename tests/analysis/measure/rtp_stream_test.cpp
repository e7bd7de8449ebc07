#include <cstring>
#include <random>

#include "analysis/measure/quality/e_model.hpp"
#include "support/row.hpp"

namespace mediatap::test {
namespace {

/// One direction of a G.711 call, sent a packet at a time.
class Voice : public testing::Test {
 protected:
  void speak(int packets, const std::function<bool(int)>& lost = {}) {
    for (int i = 0; i < packets; ++i) {
      if (!lost || !lost(i)) {
        rig.send(now, up(kUnlisted, 5004) / rtp(header) / payload(160));
      }
      header.marker = false;
      ++header.sequence;
      header.timestamp += 160;
      now += 20ms;
    }
  }

  void receiver_report(std::int32_t lost, std::uint8_t fraction = 0, std::uint32_t token = 0,
                       Duration held = 0s) {
    Wire block = Wire().u32(header.ssrc).u8(fraction).u8(lost >> 16).u16(lost);
    block.u32(header.sequence).u32(80).u32(token).u32(held / 1ms * 65536 / 1000);
    rig.send(now, ethernet() / ip(kUnlisted, kClient) / udp(5005, 50001) /
                      hex("81 c9 0007 00000009") / raw(block));
  }

  Fields ended() { return rig.finish().only("stream_end"); }

  Rig rig;
  Rtp header{.type = 0};
  Duration now{};
};

TEST_F(Voice, TelephoneEventsAndComfortNoiseCountForLossButNotForJitterOrTheCodec) {
  speak(50);
  const std::uint32_t key_pressed = header.timestamp;
  for (int i = 0; i < 30; ++i, now += 20ms, header.timestamp += 160) {
    const Packet event = rtp({header.sequence++, key_pressed, 101}) / payload(i < 15 ? 4 : 14);
    if (i != 5) {
      rig.send(now, up(kUnlisted, 5004) / event);
    }
  }
  rig.send(now + 7ms,
           up(kUnlisted, 5004) / rtp({header.sequence++, header.timestamp, 13}) / payload(1));
  speak(50);
  expect_fields(ended(),
                {{"packets", 130}, {"packets_lost", 1}, {"codec", "pcmu"}, {"jitter_max_ms", 0}});
}

TEST_F(Voice, SilenceAndTimestampLeapsAreNotJitterOrStalls) {
  speak(50);
  now += 900ms;  // the sender's clock stands still while it is silent
  header.marker = true;
  speak(50);
  header.timestamp += 8000;
  speak(50);
  expect_fields(ended(), {{"jitter_max_ms", 0}, {"stalls", 0}});
}

TEST_F(Voice, ARestartAfterHoldIsNotLoss) {
  speak(50);
  now += 10s;
  header.sequence = 40000;
  header.timestamp = 77;
  speak(50);
  expect_fields(ended(), {{"packets", 100}, {"packets_lost", 0}, {"jitter_max_ms", 0}});
}

TEST_F(Voice, ANewSsrcInMidCallIsANewStreamAndNoLoss) {
  speak(50);
  header = {.sequence = 900, .type = 0, .ssrc = 2};
  speak(50);
  const EventLog log = rig.finish();
  EXPECT_EQ(log.all("stream_end").size(), 2);
  expect_fields(log.only("flow_end"),
                {{"app", "rtp"}, {"up_packets", 100}, {"up_packets_lost", 0}});
}

TEST_F(Voice, ACodecChangeIsFollowed) {
  speak(100);
  header.type = 9;
  speak(200);
  const EventLog log = rig.finish();
  EXPECT_EQ(log.all("stream").front().text("codec"), "pcmu");
  EXPECT_EQ(log.all("stream").back().text("codec"), "g722");
  expect_fields(log.only("stream_end"), {{"codec", "g722"}, {"codec_evidence", "payload_type"}});
}

TEST_F(Voice, JitterStartsAtTheFirstPacketEvenIfTheClockMustBeMeasured) {
  header.type = 96;
  speak(1);
  now += 16ms;
  speak(200);
  expect_fields(
      ended(),
      {{"clock_rate_hz", 8000}, {"media", "audio"}, {"codec", "unknown"}, {"jitter_max_ms", 1}});
}

TEST_F(Voice, TheScoreTakesLossAsAPercentageAndSaysWhatItDoesNotCover) {
  speak(2000, [](int i) { return i % 20 == 10; });
  const Fields stream = ended();
  EXPECT_NEAR(stream["mos"], 3.92, 0.005);
  expect_fields(stream, {{"packets_lost", 100},
                         {"mos_loss_percent", 5},
                         {"mos_estimated", 1},
                         {"mos_covers_loss_beyond", 0},
                         {"mos_delay_ms", ""},
                         {"packets_lost_beyond", ""}});
}

TEST_F(Voice, LossBeyondTheMonitorLowersTheScoreAndIsBlamedOnItsSide) {
  for (int report = 1; report <= 4; ++report) {
    speak(250, [](int i) { return i % 50 == 10; });
    receiver_report(report * 50, 51);
  }
  const EventLog log = rig.finish();
  const Fields stream = log.only("stream_end");
  expect_fields(stream, {{"packets_lost", 20},
                         {"packets_lost_beyond", 180},
                         {"receiver_packets_lost", 200},
                         {"receiver_jitter_ms", 10},
                         {"mos_loss_percent", 20},
                         {"mos_covers_loss_beyond", 1}});
  EXPECT_LT(stream["mos"], 2.7);
  EXPECT_EQ(log.only("flow_end")["up_packets_lost_beyond"], 180);
  ASSERT_EQ(log.all("alert").size(), 2);
  expect_fields(log.all("alert")[0],
                {{"problem", "loss"}, {"side", "wan"}, {"app", "rtp"}, {"beyond_monitor", 1}});
}

TEST_F(Voice, LossFromBeforeTheMonitorWatchedIsNotCounted) {
  speak(250);
  receiver_report(5000);
  expect_fields(ended(), {{"packets_lost_beyond", 0}, {"receiver_packets_lost", 5000}});
}

TEST_F(Voice, ANegativeLossInAReportIsNotMillions) {
  speak(50);
  receiver_report(-2);
  expect_fields(ended(), {{"receiver_packets_lost", 0}, {"packets_lost_beyond", 0}});
}

TEST_F(Voice, ReportsAndConsentChecksGiveTheRoundTripsAndAFullScore) {
  speak(50);
  rig.send(now,
           up(kUnlisted, 5004) / hex("80 c8 0006 01000402 0000 12345678 0000") / payload(12, 0));
  rig.send(now, down(kUnlisted, 5004) / stun(0x0001));
  rig.send(now + 4ms, up(kUnlisted, 5004) / stun(0x0101));
  speak(29);
  receiver_report(0, 0, 0x12345678, 500ms);
  speak(10);
  const EventLog log = rig.finish();
  expect_fields(log.only("flow_end"), {{"rtt_server_ms", 80},
                                       {"rtt_source", "rtcp"},
                                       {"rtt_client_ms", 4},
                                       {"rtt_client_source", "stun"}});
  expect_fields(log.only("stream_end"), {{"mos_delay_ms", 102}, {"mos_estimated", 0}});
}

TEST_F(Voice, LossBeforeTheMonitorAlertsForTheSendersSide) {
  speak(200, [](int i) { return i > 50 && i % 5 == 0; });
  expect_fields(rig.finish().all("alert").at(0),
                {{"problem", "loss"}, {"side", "lan"}, {"direction", "up"}});
}

TEST(RtpStream, AHigherMinimumHidesShorterStreams) {
  for (const std::uint16_t packets : {99, 100}) {
    Rig rig(Build::kUser, default_options(), {.rtp_min_packets = 100});
    for (std::uint16_t i = 0; i < packets; ++i) {
      rig.send(i * 20ms, up(kUnlisted, 5004) / rtp({i, i * 160U, 0}) / payload(160));
    }
    const EventLog log = rig.finish();
    EXPECT_EQ(log.sum("stream", "packets"), packets / 100 * 100);
    EXPECT_EQ(log.all("flow_end").size(), packets / 100);
  }
}

TEST(RtpStream, VideoHasFramesThroughTheSameClassesAsZoom) {
  Rig rig;
  for (std::uint16_t i = 0; i < 300; ++i) {
    const Packet fragment = hex(std::array{"7c81", "7c01", "7c41"}[i % 3]) / payload(498);
    if (i != 100 && i != 110) {  // a middle packet and a last one
      rig.send(i / 3 * 40ms,
               up(kUnlisted, 5004) / rtp({i, i / 3 * 3600U, 96, i % 3 == 2}) / fragment);
    }
  }
  const EventLog log = rig.finish();
  expect_fields(log.only("stream_end"), {{"codec", "h264"},
                                         {"media", "video"},
                                         {"frames", 98},
                                         {"frame_size_bytes", 1500},
                                         {"encoder_frame_rate_fps", 25},
                                         {"mos", ""}});
  EXPECT_EQ(log.all("stream").at(2)["frame_rate_fps"], 25);
}

TEST(EModel, GivesThePublishedScoresForG711) {
  for (const auto& [loss, mos] : {std::pair(0.0, 4.41), {1.0, 4.33}, {5.0, 3.92}}) {
    EXPECT_NEAR(mean_opinion_score({.codec = {0, 25.1}, .loss_percent = loss}), mos, 0.005);
  }
  EXPECT_NEAR(mean_opinion_score({.codec = {0, 25.1}, .delay = 300ms}), 3.71, 0.005);
  EXPECT_EQ(mean_opinion_score({.loss_percent = 100, .burst_ratio = 9, .delay = 2s}), 1);
}

TEST(RtpDetection, TenMillionRandomDatagramsGiveNoStream) {
  for (const std::uint64_t flows : {4, 60'000}) {
    std::mt19937_64 random(flows);
    const Wire wire = (up(kUnlisted, 5004) / payload(64)).wire();
    std::vector<std::uint8_t> frame(wire.bytes().begin(), wire.bytes().end());
    DatapathOptions options = default_options();
    options.max_flows = 262'144;
    Rig rig(Build::kUser, options);
    for (int i = 0; i < 5'000'000; ++i) {
      const std::array<std::uint64_t, 4> start{random(), random(), random(), random()};
      const auto port = __builtin_bswap16(1024 + start[3] % flows);
      std::memcpy(&frame[34], &port, sizeof(port));
      std::memcpy(&frame[42], start.data(), 24);
      rig.send(ethernet_frame(kStart + i * 10us, frame));
    }
    const EventLog log = rig.finish();
    EXPECT_EQ(log.only("stats")["flow_table_entries"], flows);
    EXPECT_THAT(log.events, testing::SizeIs(1 + log.all("link").size()));
  }
}

}  // namespace
}  // namespace mediatap::test
