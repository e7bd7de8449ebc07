#include <random>

#include "support/row.hpp"

namespace mediatap::test {
namespace {

constexpr int kMessages = 60;

struct Framing {
  std::string name;
  Packet layer;
};

const std::vector<Framing> kFramings{{"ChannelData", padded_turn_channel()},
                                     {"indications", turn_indication(0x16)},
                                     {"RFC 4571", length_prefix()},
                                     {"RTSP", interleaved()}};

Wire noise(std::size_t size, std::uint32_t seed) {
  std::mt19937 random(seed);
  Wire bytes;
  while (bytes.size() < size) {
    bytes.u8(random());
  }
  return bytes;
}

Wire message(const Packet& framing, int number) {
  return (framing / rtp({static_cast<std::uint16_t>(number), number * 160U, 0}) /
          raw(noise(161, number)))
      .wire();
}

/// Ten messages in a segment each, as a call starts, and the rest in segments of `size` bytes.
struct Segments {
  Segments(const Packet& framing, std::size_t size, std::uint32_t first = 1000) : next(first) {
    Wire rest;
    for (int number = 0; number < kMessages; ++number) {
      if (number < 10) {
        add(message(framing, number));
      } else {
        rest.append(message(framing, number));
      }
    }
    for (std::size_t at = 0; at < rest.size(); at += size) {
      add(Wire().append(rest.bytes().subspan(at, std::min(size, rest.size() - at))));
    }
  }

  void add(const Wire& bytes) {
    packets.push_back(ethernet() / ip(kClient, kUnlisted) / tcp(50000, 3478, {next}) / raw(bytes));
    next += bytes.size();
  }

  EventLog through(Rig& rig) const {
    for (std::size_t i = 0; i < packets.size(); ++i) {
      rig.send(i * 3ms, packets[i]);
    }
    return rig.finish();
  }

  std::uint32_t next;
  std::vector<Packet> packets;
};

class RtpInTcp : public EveryBuild {
 protected:
  static void expect_whole(const Segments& segments, int skipped = 0, int messages = kMessages) {
    const EventLog log = segments.through(shared_rig());
    expect_fields(log.only("stream_end"), {{"transport", "tcp"},
                                           {"packets", messages},
                                           {"packets_lost", 0},
                                           {"media_bytes", 161 * messages}});
    EXPECT_EQ(log.only("stats")["skipped_bad_framing"], skipped);
  }
};
ON_EVERY_BUILD(RtpInTcp);

TEST_P(RtpInTcp, MessagesSpanAndShareSegments) {
  for (const auto& [name, framing] : kFramings) {
    for (const std::size_t size : {37, 179, 1448, 2900}) {
      SCOPED_TRACE(name + " in segments of " + std::to_string(size));
      expect_whole(Segments(framing, size));
    }
  }
}

TEST_P(RtpInTcp, TheSequenceMayWrap) { expect_whole(Segments(length_prefix(), 500, -4000)); }

TEST_P(RtpInTcp, ASegmentThatIsSentAgainCountsOnce) {
  for (const auto& [name, framing] : kFramings) {
    SCOPED_TRACE(name);
    Segments segments(framing, 700);
    segments.packets.insert(segments.packets.begin() + 16, segments.packets[12]);
    expect_whole(segments);
  }
}

TEST_P(RtpInTcp, AHoleThatIsFilledLaterLosesNoMessage) {
  for (const auto& [name, framing] : kFramings) {
    SCOPED_TRACE(name);
    Segments segments(framing, 3 * message(framing, 0).size() + 3);
    auto& packets = segments.packets;
    std::rotate(packets.begin() + 10, packets.begin() + 11, packets.begin() + 15);
    const Fields stream = segments.through(shared_rig()).only("stream_end");
    // The one whose header the hole has cut in two may go unread.
    EXPECT_GE(stream["packets"], kMessages - 1);
    EXPECT_EQ(stream["packets_duplicate"], 0);
  }
}

TEST_P(RtpInTcp, TheBoundaryIsFoundAgainAfterAGap) {
  for (const auto& [name, framing] : kFramings) {
    SCOPED_TRACE(name);
    Segments segments(framing, 500);
    segments.packets.erase(segments.packets.begin() + 13);
    const Fields stream = segments.through(shared_rig()).only("stream_end");
    EXPECT_THAT(stream["packets"], testing::AllOf(testing::Ge(56), testing::Le(58)));
  }
}

TEST_P(RtpInTcp, WhatIsNoMessageIsCountedAndPassedOver) {
  for (const auto& [name, framing] : kFramings) {
    SCOPED_TRACE(name);
    Segments segments(framing, 500);
    segments.add(Wire().fill(300, 0xff));
    segments.add(message(framing, kMessages));
    expect_whole(segments, 1, kMessages + 1);
  }
}

TEST_P(RtpInTcp, AStreamMayGoOnInANewConnectionOnTheSamePorts) {
  Segments segments(length_prefix(), 500);
  segments.packets.push_back(ethernet() / ip(kClient, kUnlisted) /
                             tcp(50000, 3478, {89'999, 0, sim::TcpFields::kSyn}));
  segments.next = 90'000;
  for (int number = kMessages; number < kMessages + 20; ++number) {
    segments.add(message(length_prefix(), number));
  }
  const EventLog log = segments.through(shared_rig());
  EXPECT_EQ(log.all("stream_end", "app", "rtp").size(), 2);
  EXPECT_TRUE(log.all("flow_end", "app", "zoom").empty());
  EXPECT_EQ(log.sum("stream_end", "packets"), kMessages + 20);
  EXPECT_EQ(log.sum("stream_end", "packets_unmeasured"), 0);
}

TEST_P(RtpInTcp, RtspsOwnMessagesPassBetweenTheMedia) {
  Segments segments(interleaved(), 500);
  segments.add(
      Wire().text("RTSP/1.0 200 OK\r\nCSeq: 9\r\n\r\n").append(message(interleaved(), 60)));
  expect_whole(segments, 0, kMessages + 1);
}

TEST_P(RtpInTcp, BulkTrafficSendsNoRecordHoweverItStarts) {
  Segments segments(length_prefix(), 500);
  segments.packets.clear();
  for (std::uint32_t i = 0; i < 1000; ++i) {
    segments.add(Wire().u8(std::array{0x17, 0x40, 0x00, 0x24}[i / 16 % 4]).append(noise(1399, i)));
  }
  const EventLog log = segments.through(shared_rig());
  EXPECT_TRUE(log.all("stream_end").empty());
  EXPECT_EQ(log.only("stats")["records_sent"], 0);
}

}  // namespace
}  // namespace mediatap::test
