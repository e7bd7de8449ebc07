#include "support/row.hpp"

namespace mediatap::test {
namespace {

using sim::TcpFields;

class Download : public EveryBuild {
 protected:
  static Packet to_server(TcpFields fields = {}) {
    return ethernet() / ip(kClient, kUnlisted) / tcp(50000, 443, fields);
  }

  /// Packets of 50 kB, of which the capture holds only the headers.
  static void receive(Duration time, int kilobytes) {
    for (int i = 0; i < kilobytes / 50; ++i) {
      shared_rig().send(time,
                        ethernet() / ip(kUnlisted, kClient, {.length = 50'040}) / tcp(443, 50000));
    }
  }

  static void request(Duration time, std::size_t size) {
    shared_rig().send(time, to_server() / payload(size));
  }
};
ON_EVERY_BUILD(Download);

TEST_P(Download, SendsARecordForASegmentAndNoneForItsPackets) {
  request(0s, 500);
  receive(0s, 2000);
  request(100ms, 499);
  request(200ms, 500);
  receive(300ms, 50);
  request(400ms, 500);
  const EventLog log = shared_rig().finish();
  expect_fields(log.only("stats"), {{"records_sent", 1}});
  expect_fields(log.only("streaming_end"), {{"silhouette_adus", 1},
                                            {"segments", 1},
                                            {"down_payload_bytes", 2'050'000},
                                            {"client_port", 50000}});
}

TEST_P(Download, APauseEndsASegmentForOurVerdictOnly) {
  for (const Duration time : {0s, 4s, 8s, 12s}) {
    request(time, 100);
    receive(time, 500);
  }
  expect_fields(shared_rig().finish().only("streaming_end"), {{"verdict", "video"},
                                                              {"silhouette_verdict", "maybe"},
                                                              {"silhouette_adus", 0},
                                                              {"segments", 4},
                                                              {"segment_size_bytes", 500'000},
                                                              {"segment_interval_s", 4},
                                                              {"time_to_video_s", 10}});
}

TEST_P(Download, ARequestAfterTheLastDataCountsAUnitButNotForTheVerdict) {
  for (const Duration time : {0ms, 100ms, 200ms}) {
    receive(time, 100);
    request(time, 500);
  }
  expect_fields(shared_rig().finish().only("streaming_end"),
                {{"silhouette_adus", 3}, {"silhouette_verdict", "maybe"}});
}

TEST_P(Download, DataAfterAResetCountsUntilTenSecondsOfSilence) {
  receive(0s, 100);
  shared_rig().send(1s, to_server({.flags = 0x04}));
  receive(9s, 100);
  receive(25s, 150);
  const auto ends = shared_rig().finish().all("streaming_end");
  ASSERT_EQ(ends.size(), 2);
  EXPECT_EQ(ends[0].time, kStart + 19s);
  EXPECT_EQ(ends[0]["down_payload_bytes"], 200'000);
}

TEST_P(Download, AReusedPortIsANewFlowAndARepeatedSynIsNot) {
  for (const std::uint32_t first_number : {1, 1, 2}) {
    shared_rig().send(0s, to_server({first_number, 0, TcpFields::kSyn}));
    receive(0s, 100);
  }
  const auto ends = shared_rig().finish().all("streaming_end");
  ASSERT_EQ(ends.size(), 2);
  EXPECT_EQ(ends[0]["down_payload_bytes"], 200'000);
  EXPECT_EQ(ends[1]["down_payload_bytes"], 100'000);
}

TEST_P(Download, TheSynNamesTheClientAndAZeroIpLengthIsTheFramesOwn) {
  shared_rig().send(
      0s, ethernet() / ip("2001:db8::2", "2001:db8::1") / tcp(9000, 2000, {.flags = 0x12}));
  for (int i = 0; i < 2; ++i) {
    shared_rig().send(0s, ethernet() / ip("2001:db8::2", "2001:db8::1", {.length = 0}) /
                              tcp(9000, 2000) / payload(70'000));
  }
  expect_fields(shared_rig().finish().only("streaming_end"),
                {{"client_port", 2000}, {"down_payload_bytes", 140'000}});
}

TEST_P(Download, AFullTableSaysSoAndKeepsRoomForCalls) {
  DatapathOptions options = default_options();
  options.max_flows = 8;
  Rig rig(GetParam(), options);
  std::vector<Packet> packets;
  for (std::uint16_t port = 1; port <= 10; ++port) {
    packets.push_back(ethernet() / ip(kClient, kUnlisted) / tcp(port, 443));
  }
  packets.push_back(up(kUnlisted, 4000) / zoom_audio() / rtp({}));
  expect_rows(rig, {{"ten downloads, then a call",
                     packets,
                     {{"packets", 1}},
                     {{"skipped_flow_table_full", 4}}}});
}

}  // namespace
}  // namespace mediatap::test
