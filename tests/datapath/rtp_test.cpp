#include "support/row.hpp"

namespace mediatap::test {
namespace {

class RtpDetection : public EveryBuild {};
ON_EVERY_BUILD(RtpDetection);

const Packet kLink = up(kUnlisted, 5004);

/// G.711 in 20 ms packets with these sequence numbers.
std::vector<Packet> voice(const Packet& link, const std::vector<int>& numbers = {1, 2, 3, 4, 5, 6},
                          Rtp header = {.type = 0}, std::uint8_t fill = 0xff) {
  std::vector<Packet> packets;
  for (const int number : numbers) {
    header.sequence = static_cast<std::uint16_t>(number);
    header.timestamp = static_cast<std::uint32_t>(number * 160);
    packets.push_back(link / rtp(header) / payload(160, fill));
  }
  return packets;
}

std::vector<Packet> operator+(std::vector<Packet> first, const std::vector<Packet>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

const std::vector<Row::Field> kWhole{{"app", "rtp"},    {"packets", 6},       {"packets_lost", 0},
                                     {"codec", "pcmu"}, {"media_bytes", 960}, {"jitter_max_ms", 0}};

TEST_P(RtpDetection, FindsWhatThePapersRulesMiss) {
  const std::vector<int> six{1, 2, 3, 4, 5, 6};
  const std::vector<Packet> neighbours{kLink / stun(0x0001), kLink / hex("16 fefd") / payload(60),
                                       kLink / hex("80 c9 0001 01000402")};
  expect_rows(shared_rig(),
              {
                  {"plain", voice(kLink), kWhole},
                  {"port 443", voice(up(kUnlisted, 443)), kWhole},
                  {"port 80", voice(up(kUnlisted, 80)), kWhole},
                  {"type 92 with the marker",
                   voice(kLink, six, {.type = 92, .marker = true}),
                   {{"packets", 6}}},
                  {"SRTP with padding", voice(kLink, six, {.type = 0, .padded = true}), kWhole},
                  {"beside STUN, DTLS and RTCP", neighbours + voice(kLink) + neighbours, kWhole},
                  {"TURN channel data", voice(kLink / turn_channel()), kWhole},
                  {"a TURN Send indication", voice(kLink / turn_indication(0x16)), kWhole},
                  {"a TURN Data indication", voice(kLink / turn_indication(0x17)), kWhole},
                  {"GTP-U",
                   voice(ethernet() / ip("192.0.2.1", "192.0.2.2") / gtpu() /
                         ip(kClient, kUnlisted) / udp(4000, 5004)),
                   {{"src_ip", kClient}, {"packets", 6}, {"codec", "pcmu"}}},
                  {"cut to its headers", voice(kLink), kWhole, {}, 54},
              });
}

TEST_P(RtpDetection, PacketsFromBeforeTheConfirmationCount) {
  expect_rows(shared_rig(),
              {
                  {"loss", voice(kLink, {1, 4, 5, 6, 7, 8}), {{"packets", 6}, {"packets_lost", 2}}},
                  {"duplicates",
                   voice(kLink, {1, 1, 2, 2, 3, 3, 4, 4, 5}),
                   {{"packets", 9}, {"packets_duplicate", 4}}},
                  {"reordering",
                   voice(kLink, {2, 1, 3, 4, 5, 6, 7, 8}),
                   {{"packets", 8}, {"packets_reordered", 1}}},
                  {"the wrap", voice(kLink, {65534, 65535, 65536, 65537, 65538, 65539}), kWhole},
                  {"more than can be held",
                   voice(kLink, std::vector(20, 1)) + voice(kLink, {2, 3, 4, 5, 6}),
                   {{"packets", 25}, {"packets_lost", 0}, {"packets_unmeasured", 8}}},
              });
}

TEST_P(RtpDetection, RejectsLookAlikes) {
  std::vector<Packet> counter_without_clock;
  counter_without_clock.reserve(50);
  for (std::uint16_t i = 0; i < 50; ++i) {
    counter_without_clock.push_back(kLink / rtp({i, i * 0x9e3779b9U}) / payload(20));
  }
  expect_rows(shared_rig(), {
                                {"four packets", voice(kLink, {1, 2, 3, 4})},
                                {"a constant header", voice(kLink, std::vector(50, 7))},
                                {"a length that wanders",
                                 voice(kLink, {30, 45, 17, 18, 60, 61, 90, 20, 21, 22, 50, 51})},
                                {"a game's counter, then random bytes", counter_without_clock},
                                {"RTCP's types", voice(kLink, {1, 2, 3, 4, 5, 6}, {.type = 72})},
                                {"DNS", voice(up(kUnlisted, 53))},
                            });
}

TEST_P(RtpDetection, KeepsSeveralSourcesOfOneFlowApart) {
  for (int number = 0; number < 6; ++number) {
    for (std::uint32_t ssrc = 1; ssrc <= 20; ++ssrc) {
      shared_rig().send(number * 20ms, voice(kLink, {number}, {.type = 0, .ssrc = ssrc})[0]);
    }
  }
  const EventLog log = shared_rig().finish();
  EXPECT_EQ(log.all("stream_end").size(), 20);
  EXPECT_EQ(log.sum("stream_end", "packets"), 120);
}

TEST_P(RtpDetection, AFlowOfJunkIsCheapButNotGivenUp) {
  for (std::uint32_t ssrc = 1; ssrc <= 1000; ++ssrc) {
    shared_rig().send(0s, kLink / rtp({.ssrc = ssrc}));
  }
  for (const Packet& packet : voice(kLink, {1, 2, 3, 4, 5, 6, 7, 8})) {
    shared_rig().send(0s, packet);
  }
  shared_rig().send(1s, kLink / payload(10, 0x55));
  const EventLog log = shared_rig().finish();
  EXPECT_EQ(log.only("stream_end")["packets"], 7);
  EXPECT_LE(log.only("stats")["candidate_table_entries"], 65);
}

TEST_P(RtpDetection, HasThePapersTwoSwitchesAndCandidatesCannotEvictAStream) {
  DatapathOptions options = default_options();
  options.rtp_min_packets = 2;
  options.rtp_check_padding = true;
  options.max_candidates = 1;
  Rig rig(GetParam(), options, {.rtp_min_packets = 2});
  const Rtp padded{.type = 0, .padded = true};
  expect_rows(rig, {
                       {"two packets", voice(kLink, {1, 2}), {{"packets", 2}}},
                       {"right padding", voice(kLink, {1, 2}, padded, 4), {{"packets", 2}}},
                       {"wrong padding", voice(kLink, {1, 2}, padded, 200)},
                       {"a confirmed one makes room",
                        voice(kLink, {1, 2}, {.ssrc = 9}) + voice(kLink, {1}, {.ssrc = 8}),
                        {{"packets", 2}},
                        {{"skipped_candidate_table_full", 0}}},
                       {"no room for candidates",
                        voice(kLink, {1, 2}) + voice(kLink, {1}, {.ssrc = 8}) +
                            voice(kLink, {1, 2}, {.ssrc = 9}) + voice(kLink, {3}),
                        {{"packets", 3}},
                        {{"skipped_candidate_table_full", 2}}},
                   });
}

}  // namespace
}  // namespace mediatap::test
