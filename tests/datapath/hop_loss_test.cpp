#include "support/row.hpp"

namespace mediatap::test {
namespace {

class HopLoss : public EveryBuild {};
ON_EVERY_BUILD(HopLoss);

TEST_P(HopLoss, IsCountedOnTheServerHeadersSequence) {
  const std::vector<std::tuple<std::string, std::vector<int>, int>> rows{
      {"a gap", {1, 2, 6}, 3},
      {"the wrap", {65534, 65535, 1}, 1},
      {"a late packet from before the wrap", {65534, 0, 65535, 1}, 0},
      {"duplicates", {1, 3, 3, 1}, 1},
      {"a packet from before the first", {5, 4, 6}, 0},
      {"a long outage", {1, 2001}, 1999},
      {"one stray", {1, 30000, 2}, 0},
      {"a restart", {900, 0, 1, 2, 3, 4, 5, 6, 7, 8, 10}, 1},
  };
  for (const auto& [name, numbers, lost] : rows) {
    for (const int number : numbers) {
      shared_rig().send(0s, down() / zoom_data(number, 4) / zoom_filler(0));
    }
    EXPECT_EQ(shared_rig().finish().only("flow_end")["down_packets_lost"], lost) << name;
  }
}

TEST_P(HopLoss, OfThousandsIsLossIfThereWasTimeToSendThem) {
  for (const auto& [pause, lost] : {std::pair(4s, 4000), {0s, 0}}) {
    for (std::uint16_t i = 0; i < 30; ++i) {
      shared_rig().send(i < 10 ? 0s : pause,
                        down() / zoom_data(i < 10 ? i : i + 4000, 4) / zoom_filler(0));
    }
    EXPECT_EQ(shared_rig().finish().only("flow_end")["down_packets_lost"], lost);
  }
}

TEST_P(HopLoss, BetweenPeersIsCountedForEachKindAndFillerTakesVideosNumbers) {
  const Packet link = up(kUnlisted, 40000);
  const Packet media = rtp({.ssrc = 1});
  for (const Packet& message :
       {zoom_video(1, 1, {7}) / media, zoom_audio({100}) / rtp({}), zoom_filler(8),
        zoom_video(2, 1, {9}) / media, zoom_audio({102}) / rtp({})}) {
    shared_rig().send(0s, link / message);
  }
  EXPECT_EQ(shared_rig().finish().only("flow_end")["up_packets_lost"], 1);
}

TEST_P(HopLoss, OnlyZoomsTcpReachesTheAgent) {
  const auto tls = [](const std::string& server) {
    return ethernet() / ip(kClient, server) / tcp(40000, 443);
  };
  const Packet ping = up(kUnlisted) / hex("03 00000001 5cfb002a 004f8378 00");
  expect_rows(shared_rig(),
              {
                  {"a listed server", {tls(kZoomServer)}, {}, {{"records_sent", 1}}},
                  {"any other", {tls(kUnlisted)}, {}, {{"records_sent", 0}}},
                  {"one that this client pings", {ping, tls(kUnlisted)}, {}, {{"records_sent", 2}}},
              });
}

}  // namespace
}  // namespace mediatap::test
