#include <random>

#include "support/property.hpp"
#include "support/rig.hpp"

namespace mediatap::test {
namespace {

using Packets = std::vector<std::pair<Duration, Packet>>;

/// Mostly the next packet. Now and then one is lost, late, marked or of another type.
Packets any_stream(std::mt19937& random, std::uint16_t port) {
  constexpr std::array<std::uint8_t, 9> kTypes{0, 8, 9, 13, 18, 26, 96, 101, 111};
  const auto is_one_in = [&](unsigned many) { return random() % many == 0; };
  const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
  const auto any_type = [&] { return kTypes[random() % kTypes.size()]; };
  Rtp header{.sequence = static_cast<std::uint16_t>(65'000 + random() % 1000), .type = any_type()};
  Packets packets;
  for (Duration time{}; time < 12s; time += is_one_in(100) ? below(3000) * 1ms : 20ms) {
    header.sequence += is_one_in(40) ? random() % (is_one_in(10) ? 5000 : 5) : 1;
    header.timestamp += is_one_in(80) ? random() % 8000 : 160;
    header.marker = is_one_in(50);
    header.type = is_one_in(150) ? any_type() : header.type;
    Rtp sent = header;
    sent.type = is_one_in(40) ? any_type() : header.type;
    sent.extensions = is_one_in(3000) ? Wire().u8(0x21).u16(1) : Wire();
    packets.emplace_back(time + below(is_one_in(30) ? 300'000 : 5000) * 1us,
                         down(kUnlisted, port) / rtp(sent) / payload(is_one_in(60) ? 4 : 160));
  }
  return packets;
}

std::vector<Fields> events_of(const Packets& packets, bool observes_packets) {
  Rig rig(Build::kUser, default_options(), {.packet_events = observes_packets});
  rig.keep_only(EventTypeSet::usual());
  for (const auto& [time, packet] : packets) {
    rig.send(time, packet);
  }
  return rig.finish().events;
}

/// A stream whose single packets are observed takes no short way.
TEST(ShortWay, AnyStreamGivesTheSameEventsWithoutIt) {
  expect_property("short way", [] {
    std::mt19937 random(any_below(1'000'000));
    Packets packets;
    for (const std::uint16_t port : {5004, 6004, 7004}) {
      std::ranges::move(any_stream(random, port), std::back_inserter(packets));
    }
    std::ranges::stable_sort(packets, {}, &Packets::value_type::first);
    const auto expected = events_of(packets, true);
    RC_ASSERT(expected.size() > 20U);
    RC_ASSERT(events_of(packets, false) == expected);
  });
}

}  // namespace
}  // namespace mediatap::test
