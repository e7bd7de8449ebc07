#include "output/text/text_buffer.hpp"
#include "support/row.hpp"

namespace mediatap::test {
namespace {

using namespace sim;

void expect_streams_as_simulated(const Meeting& meeting, std::size_t count) {
  Rig rig;
  const Truth truth = rig.simulate({.meetings = {meeting}});
  const EventLog log = rig.finish();
  const auto ends = log.all("stream_end");
  ASSERT_EQ(truth.streams.size(), count);
  ASSERT_EQ(ends.size(), count);
  for (const Fields& end : ends) {
    const auto endpoint = [&](const std::string& end_name) {
      return Endpoint(*Address::parse(end.text(end_name + "_ip")), end[end_name + "_port"]);
    };
    const auto ssrc = static_cast<std::uint32_t>(std::stoul(end.text("ssrc"), nullptr, 16));
    const StreamTruth& stream = truth.streams.at({endpoint("src"), endpoint("dst"), ssrc});
    EXPECT_EQ(end.text("media"), stream.media);
    EXPECT_EQ(end["p2p"], stream.p2p);
    EXPECT_EQ(end["packets"], stream.packets) << end;
    EXPECT_EQ(end["packets_fec"], stream.fec_packets) << end;
    EXPECT_EQ(end["packets_duplicate"], stream.duplicates) << end;
    EXPECT_EQ(end["media_bytes"], stream.media_bytes) << end;
    EXPECT_EQ(end.has("frames") ? end["frames"] : 0, stream.frames) << end;
  }
  EXPECT_EQ(log.sum("stream", "packets"), log.sum("stream_end", "packets"));
  EXPECT_EQ(log.only("stats")["skipped_zoom_unknown_type"], 0);
  EXPECT_EQ(log.only("stats")["skipped_malformed"], 0);
}

TEST(SimulatedCall, ThroughAServerIsMeasuredExactly) {
  expect_streams_as_simulated({.participants = {{.screen = true}, {.local = false}}}, 5);
}

TEST(SimulatedCall, InTheOlderFormsIsMeasuredExactly) {
  expect_streams_as_simulated({.form_of_2019 = true, .audio_of_2022 = true}, 4);
}

TEST(SimulatedCall, ThatGoesPeerToPeerInIpv6IsMeasuredExactly) {
  expect_streams_as_simulated({.p2p = {4s, 6s}, .ipv6 = true}, 8);
}

TEST(SimulatedCall, WithLossReorderingAndRetransmissionIsMeasuredExactly) {
  const std::vector<Fault> faults{
      {Fault::Kind::kLoss, 0.1, Side::kLan, Direction::kUp, {1s, 8s}},
      {Fault::Kind::kLoss, 0.1, Side::kLan, Direction::kDown, {1s, 8s}},
      {Fault::Kind::kReorder, 0.1, Side::kWan, Direction::kDown, {1s, 8s}},
  };
  expect_streams_as_simulated(
      {.participants = {{.screen = true, .faults = faults}, {.local = false}}, .retransmits = true},
      5);
}

TEST(Simulator, MakesRtpCallsAndDownloadsThatAreRecognised) {
  Scenario scenario;
  for (unsigned host = 0; host < 4; ++host) {
    scenario.rtp_calls.push_back({{0s, 14s}, {.host = host}});
    scenario.downloads.push_back({{0s, 14s}, {.host = host}});
  }
  Rig rig;
  rig.simulate(scenario);
  const EventLog log = rig.finish();
  for (const auto* codec : {"pcma", "g729", "g722", "opus"}) {
    EXPECT_EQ(log.all("stream_end", "codec", codec).size(), 2) << codec;
  }
  for (const Fields& flow : log.all("flow_end")) {
    EXPECT_NEAR(flow["rtt_server_ms"], 30, 1);
    EXPECT_NEAR(flow["rtt_client_ms"], 2, 1);
  }
  EXPECT_EQ(log.all("streaming_end", "verdict", "maybe").size(), 2);
  EXPECT_EQ(log.all("streaming_end", "verdict", "other").size(), 2);  // the 64 kbit/s calls
  EXPECT_EQ(log.all("streaming_end", "verdict", "video").size(), 2);
}

TEST(Simulator, TheSeedDecidesEveryByte) {
  const auto packets = [](std::uint64_t seed) {
    std::string all;
    simulate({.seed = seed, .meetings = {{.span = {0s, 2s}}}}, [&](Timestamp time, Bytes frame) {
      all.append(to_string(time)).append(frame.begin(), frame.end());
    });
    return all;
  };
  EXPECT_TRUE(packets(1) == packets(1));
  EXPECT_FALSE(packets(1) == packets(2));
}

}  // namespace
}  // namespace mediatap::test
