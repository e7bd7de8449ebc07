#include "support/row.hpp"

namespace mediatap::test {
namespace {

class Twins : public EveryBuild {};
ON_EVERY_BUILD(Twins);

TEST_P(Twins, APacketCapturedTwiceCountsOnceAndOneSentTwiceIsADuplicate) {
  struct Case {
    std::string name;
    IpOptions first;
    IpOptions second;
    Duration apart;
    int duplicates;
    bool ipv6 = false;
  };
  const std::vector<Case> cases{
      {"through a switch", {.id = 7}, {.id = 7}, 30us, 0},
      {"through a router", {}, {.ttl = 63}, 30us, 0},
      {"through its queue", {.id = 7}, {.id = 7, .ttl = 63}, 15ms, 0},
      {"through a router of IPv6", {}, {.ttl = 63}, 30us, 0, true},
      {"sent twice", {.id = 7}, {.id = 8}, 30us, 60},
      {"sent twice without an identifier", {}, {}, 30us, 60},
      {"doubled far away", {.id = 7}, {.id = 7}, 5ms, 60},
  };
  for (const Case& one : cases) {
    // In bursts of six, all of which pass before their twins do.
    for (std::uint16_t burst = 0; burst < 10; ++burst) {
      for (std::uint16_t i = 0; i < 12; ++i) {
        const auto number = static_cast<std::uint16_t>(6 * burst + i % 6);
        const IpOptions options = i < 6 ? one.first : one.second;
        shared_rig().send(burst * 40ms + i % 6 * 1us + (i < 6 ? 0s : one.apart),
                          ethernet() /
                              (one.ipv6 ? ip("fd00::1", "2001:db8::1", options)
                                        : ip(kClient, kUnlisted, options)) /
                              udp(50000, 5004) / rtp({number, burst * 3600U, 34, i % 6 == 5}) /
                              payload(100));
      }
    }
    const EventLog log = shared_rig().finish();
    SCOPED_TRACE(one.name);
    expect_fields(log.only("stream_end"),
                  {{"packets", 60 + one.duplicates}, {"packets_duplicate", one.duplicates}});
    EXPECT_EQ(log.only("flow_end")["up_packets"], 60 + one.duplicates);
    EXPECT_EQ(log.only("stats")["skipped_captured_twice"], 60 - one.duplicates);
  }
}

TEST_P(Twins, AnEchoIsNone) {
  for (std::uint16_t i = 0; i < 50; ++i) {
    const auto packet = [](std::uint16_t number) {
      return rtp({number, number * 160U}) / payload(160);
    };
    shared_rig().send(i * 20ms,
                      ethernet() / ip(kClient, kUnlisted) / udp(50000, 5004) / packet(i + 1));
    shared_rig().send(i * 20ms + 10ms, ethernet() / ip(kUnlisted, kClient, {.ttl = 55}) /
                                           udp(5004, 50000) / packet(i));
  }
  expect_fields(shared_rig().finish().only("flow_end"), {{"up_packets", 50}, {"down_packets", 50}});
}

TEST_P(Twins, OfBulkTrafficCountOnceToo) {
  for (std::uint32_t i = 0; i < 200; ++i) {
    shared_rig().send(i * 100us,
                      ethernet() /
                          ip(kUnlisted, kClient, {.ttl = static_cast<std::uint8_t>(60 - i % 2)}) /
                          tcp(443, 50000, {i / 2 * 1400}) / payload(1400));
  }
  EXPECT_EQ(shared_rig().finish().only("streaming_end")["down_payload_bytes"], 140'000);
}

}  // namespace
}  // namespace mediatap::test
