#include "support/property.hpp"

#include <random>
#include <set>

#include "support/row.hpp"

namespace mediatap::test {
namespace {

using Frames = std::vector<std::pair<Timestamp, std::vector<std::uint8_t>>>;

Frames any_call() {
  sim::Meeting meeting{
      .span = {0s, 700ms}, .ipv6 = any_below(2) == 0, .form_of_2019 = any_below(4) == 0};
  meeting.p2p = {0s, any_below(2) * 700ms};
  meeting.participants[0].screen = true;
  Frames frames;
  sim::simulate({.seed = static_cast<std::uint64_t>(any_below(1000)), .meetings = {meeting}},
                [&](Timestamp time, Bytes frame) {
                  frames.emplace_back(time, std::vector(frame.begin(), frame.end()));
                });
  const std::array relays{raw({}), turn_channel(), turn_indication(0x16), microsoft_session(),
                          microsoft_turn(0x0004)};
  const Packet& relay = relays[any_below(relays.size())];
  const Packet framing =
      std::array{padded_turn_channel(), length_prefix(), interleaved()}[any_below(3)];
  std::uint32_t sent = 0;
  for (std::uint16_t i = 0; i < 30; ++i) {
    const Packet voice = rtp({i, i * 160U, 0, false, 7, Wire().u8(0x21).u16(i)}) / payload(160);
    for (const Packet& packet :
         {up(kUnlisted, 5004) / relay / voice,
          ethernet() / ip("10.0.0.2", kUnlisted) / tcp(50000, 3478, {sent}) / framing / voice}) {
      const Wire wire = packet.wire();
      frames.emplace_back(kStart + 1s + i * 20ms,
                          std::vector(wire.bytes().begin(), wire.bytes().end()));
    }
    sent += (framing / voice).wire().size();
  }
  return frames;
}

Frames in_any_tunnels(Frames frames) {
  const Packet outer = ethernet() / ip("192.0.2.1", "192.0.2.2");
  const Packet outer6 = ethernet() / vlan() / ip("2001:db8::1", "2001:db8::2") / ipv6_extension(60);
  const std::array tunnels{outer / vxlan(),       outer6 / geneve(2),
                           outer / gre(0x20),     outer6 / erspan2(),
                           outer / erspan3(true), ethernet() / mpls(true) / payload(4, 0)};
  for (int depth = any_below(4); depth > 0; --depth) {
    const Packet& tunnel = tunnels[any_below(tunnels.size())];
    for (auto& [time, bytes] : frames) {
      const Wire wire = (tunnel / raw(Wire().append(bytes), 0x6558)).wire();
      bytes.assign(wire.bytes().begin(), wire.bytes().end());
    }
  }
  return frames;
}

Frames mutated(Frames frames) {
  std::mt19937 random(any_below(1'000'000));
  for (auto& [time, bytes] : frames) {
    for (auto changes = random() % 4; changes > 0; --changes) {
      bytes[random() % std::min<std::size_t>(bytes.size(), 250)] ^= 1U << random() % 8;
    }
    bytes.resize(random() % 8 == 0 ? random() % bytes.size() : bytes.size());
  }
  return frames;
}

std::vector<Fields> events_of(Rig& rig, const Frames& frames) {
  for (const auto& [time, bytes] : frames) {
    rig.send(ethernet_frame(time, bytes));
  }
  auto events = rig.finish().events;
  for (Fields& event : events) {
    event.texts.erase("meeting_id");  // it counts the rig's earlier meetings
    std::erase_if(event.numbers,
                  [](const auto& field) { return field.first.ends_with("_entries"); });
  }
  return events;
}

class Property : public EveryBuild {};
ON_EVERY_BUILD(Property);

TEST_P(Property, EveryBuildAgreesWithUserSpaceOnMutatedPackets) {
  expect_property("mutation", [] {
    const Frames frames = mutated(in_any_tunnels(any_call()));
    Rig fresh;
    RC_ASSERT(events_of(shared_rig(), frames) == events_of(fresh, frames));
  });
}

TEST_P(Property, WrappingACaptureChangesNoResult) {
  expect_property("wrapping", [] {
    const Frames frames = any_call();
    const auto expected = events_of(shared_rig(), frames);
    RC_ASSERT(expected.size() > 10U);
    RC_ASSERT(events_of(shared_rig(), in_any_tunnels(frames)) == expected);
  });
}

/// A tag takes a frame off the short way.
TEST_P(Property, ATagChangesNoResultOfMutatedPackets) {
  expect_property("tagging", [] {
    constexpr std::size_t kAddressesSize = 12;
    Frames frames = mutated(any_call());
    std::erase_if(frames, [](const auto& frame) { return frame.second.size() < kAddressesSize; });
    const auto expected = events_of(shared_rig(), frames);
    for (auto& [time, bytes] : frames) {
      bytes.insert(bytes.begin() + kAddressesSize, {0x81, 0x00, 0x00, 0x07});
    }
    RC_ASSERT(events_of(shared_rig(), frames) == expected);
  });
}

TEST_P(Property, CountsHoldAcrossSequenceAndTimestampWraps) {
  expect_property("wraps", [] {
    const auto first = static_cast<std::uint16_t>(-any_below(60));
    const auto first_timestamp = static_cast<std::uint32_t>(-any_below(60 * 960));
    const bool zoom = any_below(2) == 0;
    const auto lost = *rc::gen::container<std::set<int>>(
        any_below(10), rc::gen::resize(100, rc::gen::inRange(6, 59)));
    for (int i = 0; i < 60; ++i) {
      const auto number = static_cast<std::uint16_t>(first + i);
      const Packet link =
          zoom ? up() / zoom_data(number) / zoom_audio({number}) : up(kUnlisted, 5004);
      if (!lost.contains(i)) {
        shared_rig().send(i * 20ms, link / rtp({number, first_timestamp + i * 960U}) / payload(20));
      }
    }
    const EventLog log = shared_rig().finish();
    RC_ASSERT(log.only("flow_end")["up_packets_lost"] == static_cast<double>(lost.size()));
    RC_ASSERT(log.only("stream_end")["packets"] == static_cast<double>(60 - lost.size()));
    RC_ASSERT(log.only("stream_end")["jitter_max_ms"] == 0.0);
  });
}

}  // namespace
}  // namespace mediatap::test
