#include "analysis/measure/quality/pending_requests.hpp"
#include "analysis/measure/quality/rtt_summary.hpp"
#include "analysis/measure/quality/tcp_round_trip.hpp"
#include "analysis/measure/zoom/copy_finder.hpp"
#include "analysis/measure/zoom/echo_log.hpp"
#include "support/calls.hpp"

namespace mediatap::test {
namespace {

using sim::Access;
using sim::Meeting;
using sim::Participant;

/// The simulator adds 0.1 ms to each crossing, on average.
void expect_rtt(const Fields& flow, const std::string& field, Duration one_way) {
  const double truth = 2 * to_ms(one_way) + 0.2;
  EXPECT_NEAR(flow[field], truth, std::max(1.0, 0.02 * truth)) << field << " in " << flow;
}

void expect_method(const std::string& source, Meeting meeting, bool both_sides = true) {
  for (const auto& [lan, wan] : {std::pair(1ms, 5ms), {12ms, 40ms}, {3ms, 140ms}}) {
    for (Participant& participant : meeting.participants) {
      participant.lan_delay = lan;
      participant.wan_delay = wan;
    }
    const auto flows = Outcome({meeting}).log.all("flow_end", "rtt_source", source);
    ASSERT_FALSE(flows.empty()) << source;
    for (const Fields& flow : flows) {
      expect_rtt(flow, "rtt_server_ms", wan);
      EXPECT_LE(flow["rtt_server_min_ms"], flow["rtt_server_ms"]);
      EXPECT_GE(flow["rtt_server_max_ms"], flow["rtt_server_ms"]);
      if (both_sides) {
        expect_rtt(flow, "rtt_client_ms", lan);
      }
    }
  }
}

TEST(RoundTrip, ByPing) { expect_method("ping", {}); }
TEST(RoundTrip, ByFeedback) { expect_method("feedback", {.probes = {false, true, false}}); }
TEST(RoundTrip, ByFeedbackBetweenPeers) { expect_method("feedback", {.p2p = {0s, 10s}}); }
TEST(RoundTrip, ByTheControlConnection) { expect_method("tcp", {.probes = {false, false, true}}); }

TEST(RoundTrip, ByCopiesOfAStream) {
  expect_method("stream_copy", {.participants = {{}, {.host = 1}}, .probes = {false, false, false}},
                false);
}

TEST(CopyFinder, SamplesFewerPacketsInACrowdAndStillFindsCopies) {
  std::array<std::max_align_t, 2> places{};  // it knows a stream only by its address
  auto& sent = reinterpret_cast<ZoomStream&>(places[0]);
  auto& received = reinterpret_cast<ZoomStream&>(places[1]);
  CopyFinder finder;
  const auto copies_among = [&](std::uint32_t first, std::uint32_t packets) {
    int copies = 0;
    mt_media_record record{};
    for (record.rtp.timestamp = first; record.rtp.timestamp < first + packets;
         ++record.rtp.timestamp) {
      record.rtp.sequence = static_cast<std::uint16_t>(record.rtp.timestamp);
      finder.add(record, sent);
      copies += finder.add(record, received) ? 1 : 0;
    }
    return copies;
  };
  finder.expire(kStart);
  EXPECT_EQ(copies_among(0, 1600), 200);
  copies_among(1600, 600'000);
  EXPECT_EQ(copies_among(700'000, 1600), 100);
  finder.expire(kStart + 2s);
  EXPECT_EQ(copies_among(800'000, 1600), 200);
}

TEST(RoundTrip, ByStunForTheBrowserClient) {
  expect_method("stun", {.participants = {{.access = Access::kBrowser}, {.local = false}}});
}

TEST(RoundTrip, TwoLocalParticipantsGetTheLatencyBetweenThem) {
  const Outcome outcome({{.participants = {{.lan_delay = 4ms}, {.host = 1, .lan_delay = 10ms}}}});
  const auto copies = outcome.log.all("stream_end", "sender_ip", "10.77.0.2");
  ASSERT_EQ(copies.size(), 2);
  for (const Fields& copy : copies) {
    EXPECT_EQ(copy.text("dst_ip"), "10.77.0.3");
    EXPECT_NEAR(copy["latency_ms"], 4 + 15 + 15 + 10, 1);
  }
}

TEST(RoundTrip, UnreadableMediaGetsRatesAndSaysSo) {
  const EventLog log =
      Outcome({{.participants = {{.access = Access::kTcp}, {.host = 1, .access = Access::kBrowser}},
                .probes = {.tcp = false}}})
          .log;
  EXPECT_TRUE(log.all("stream_end").empty());
  ASSERT_EQ(log.all("flow_end").size(), 2);
  for (const Fields& flow : log.all("flow_end")) {
    expect_fields(flow,
                  {{"media_readable", 0}, {"up_media_bitrate_bps", ""}, {"up_packets_lost", ""}});
    EXPECT_GT(flow["down_bitrate_bps"], 400'000);
    expect_rtt(flow, "rtt_server_ms", 15ms);
  }
}

TEST(TcpRoundTrip, LeavesOutRetransmittedSegments) {
  TcpRoundTrip tcp;
  tcp.on_segment(0xffffffc0, 100, kStart);
  tcp.on_segment(0xffffffc0, 100, kStart + 200ms);
  EXPECT_FALSE(tcp.on_acknowledgement(36, kStart + 230ms));
  tcp.on_segment(36, 10, kStart + 1s);
  EXPECT_EQ(tcp.on_acknowledgement(46, kStart + 1030ms), 30ms);
  EXPECT_FALSE(tcp.on_acknowledgement(46, kStart + 2s));
}

TEST(EchoLog, ComesToReachAsFarBackAsTheEchoesDo) {
  for (const std::uint32_t lag_ms : {40U, 1600U}) {
    EchoLog log;
    for (std::uint32_t ms = 0; ms < 10'000; ms += 10) {
      const std::uint32_t clock = 60'000 + ms;  // it passes 2^16
      log.add(clock, kStart + ms * 1ms);
      const auto age = ms >= lag_ms ? log.age_of(clock - lag_ms, kStart + ms * 1ms) : std::nullopt;
      if (age || ms >= 3 * lag_ms) {
        ASSERT_EQ(age, lag_ms * 1ms) << ms;
      }
    }
  }
}

TEST(PendingRequests, ARepeatedRequestGivesNoSample) {
  PendingRequests requests;
  requests.ask(7, kStart);
  requests.ask(7, kStart + 500ms);
  EXPECT_FALSE(requests.answer(7, kStart + 520ms));
}

TEST(RttSummary, TheBetterMethodWinsAndItsMedianSpansTheWholePeriod) {
  RttSummary summary;
  summary.add({RttSource::kTcp, 5000ms});
  for (int i = 1; i <= 1000; ++i) {
    summary.add({RttSource::kPing, i * 1ms});
    summary.add({RttSource::kFeedback, 0ms});
  }
  EXPECT_EQ(summary.source(), RttSource::kPing);
  EXPECT_NEAR(*summary.figures().typical_ms, 500, 40);
  EXPECT_EQ(summary.figures().min_ms, 1);
  EXPECT_EQ(summary.figures().max_ms, 1000);
}

}  // namespace
}  // namespace mediatap::test
