#include <random>

#include "support/row.hpp"

namespace mediatap::test {
namespace {

struct Stream {
  std::uint8_t type;
  std::uint32_t step;
  std::uint32_t clock_hz;
  std::vector<std::size_t> sizes;  ///< taken in turn
  std::string start;               ///< of each payload, in hex; empty for ciphertext
};

Fields analysed(const Stream& stream) {
  std::mt19937_64 random(stream.step);
  Rig rig;
  for (std::uint16_t i = 0; i < 200; ++i) {
    Wire body = stream.start.empty() ? Wire().u64(random()) : hex(stream.start).wire();
    const std::size_t size = stream.sizes[i % stream.sizes.size()];
    rig.send(Duration(1s) * i * stream.step / stream.clock_hz,
             up(kUnlisted, 5004) / rtp({i, i * stream.step, stream.type}) /
                 raw(Wire().append(body.fill_to(size).bytes().first(size))));
  }
  return rig.finish().only("stream_end");
}

TEST(Codecs, AreNamedWithTheirVariantAndClock) {
  const std::vector<std::tuple<std::string, std::string, Stream>> rows{
      // The paper's table.
      {"pcmu", "", {0, 160, 8000, {160}, "ff"}},
      {"pcma", "", {8, 240, 8000, {240}, "d5"}},
      {"speex", "narrowband", {110, 160, 8000, {20}, "1b"}},
      {"speex", "wideband", {110, 320, 16000, {52}, "2f"}},
      {"gsm", "", {3, 160, 8000, {33}, "d8"}},
      {"g722", "", {9, 160, 8000, {160}, "fa"}},
      {"g7221", "24k", {117, 320, 16000, {60}, "1e99"}},
      {"g723", "5.3k", {4, 240, 8000, {20}, "75"}},
      {"g723", "6.3k", {4, 240, 8000, {24}, "d4"}},
      {"g726-16", "", {122, 80, 8000, {20}, "fc"}},
      {"g726-24", "", {121, 240, 8000, {90}, "fc"}},
      {"g726-32", "", {120, 160, 8000, {80}, "fc"}},
      {"g726-40", "", {119, 240, 8000, {150}, "fc"}},
      {"g729", "", {18, 160, 8000, {20}, "58"}},
      {"g729", "annex-b", {18, 160, 8000, {20, 20, 12, 2}, "58"}},
      {"amr-wb", "23.85k", {123, 320, 16000, {62}, "8044"}},
      {"amr", "12.2k", {96, 160, 8000, {33}, "f03c"}},
      {"silk", "", {93, 320, 8000, {60, 62, 65, 67, 70}, "2c36"}},
      {"silk", "", {92, 640, 16000, {60, 62, 65, 67, 70}, "aae8"}},
      // Beyond it.
      {"g726-16", "", {122, 320, 8000, {80}, "fc"}},
      {"g7221", "32k", {122, 320, 16000, {80}, "fc"}},
      {"amr", "5.9k", {96, 160, 8000, {16}, "6160"}},
      {"amr", "12.2k", {96, 320, 8000, {65}, "f0bc3c"}},
      {"amr", "iu", {96, 320, 16000, {35}, "0100e1"}},
      {"speex", "ultra-wideband", {110, 640, 32000, {47}, "25"}},
      {"ilbc", "30ms", {99, 240, 8000, {50}, "94"}},
      {"ilbc", "20ms", {99, 320, 8000, {76}, "94"}},
      {"opus", "", {111, 960, 48000, {40, 90}, "78"}},
      {"opus", "", {111, 2880, 48000, {120}, "7b83"}},
      {"l16", "", {99, 320, 16000, {640}, "ff00"}},
      {"dvi4", "", {16, 441, 11025, {225}, "00"}},
      {"g728", "", {15, 160, 8000, {40}, "00"}},
      // SRTP, whose tag makes Speex as large as iLBC, and a codec that is not in the table.
      {"g722", "", {9, 160, 8000, {170}, ""}},
      {"unknown", "", {110, 160, 8000, {38}, ""}},
      {"unknown", "", {120, 960, 16000, {30, 41}, ""}},
      {"unknown", "", {96, 160, 8000, {160}, "ff"}},
  };
  for (const auto& [codec, variant, stream] : rows) {
    expect_fields(analysed(stream), {{"codec", codec},
                                     {"codec_variant", variant},
                                     {"media", "audio"},
                                     {"clock_rate_hz", static_cast<int>(stream.clock_hz)}});
  }
}

/// Thirty frames a second. `start` gives a packet's first bytes from its frame and its place there.
Fields video_of(int packets_in_frame, const std::function<Wire(unsigned, int)>& start) {
  std::mt19937_64 random(1);
  Rig rig;
  std::uint16_t sequence = 0;
  for (unsigned frame = 0; frame < 60; ++frame) {
    for (int i = 0; i < packets_in_frame; ++i) {
      rig.send(frame * 33'333us + i * 10us,
               up(kUnlisted, 5004) /
                   rtp({sequence++, frame * 3000, 96, i + 1 == packets_in_frame}) /
                   raw(start(frame, i).u64(random()).fill_to(40)));
    }
  }
  return rig.finish().only("stream_end");
}

TEST(Codecs, OfFastVideoAreToldByTheFewPacketsThatStartAndEndAFrame) {
  const auto vp9 = [](unsigned, int i) {
    return i == 0 ? Wire().u16(0x0886) : Wire().u8(i == 39 ? 4 : 0);
  };
  const auto vp8 = [](unsigned, int i) { return i == 0 ? Wire().u16(0x1031) : Wire().u8(0); };
  expect_fields(video_of(40, vp9), {{"codec", "vp9"}, {"frames", 60}});
  expect_fields(video_of(40, vp8), {{"codec", "vp8"}, {"frames", 60}});
}

TEST(Codecs, OfSmpte2110AreNotMistakenForOthers) {
  // RFC 9134: in order, a flag for the last packet, and counts of frames and packets.
  const auto jpeg_xs = [](unsigned frame, int i) {
    return Wire().u32(0x80000000 | (i == 199 ? 1U << 29 : 0) | frame % 32 << 22 | i);
  };
  // RFC 8331 and RFC 4175 start with the upper half of a sequence number, and a length.
  const auto ancillary = [](unsigned, int) { return Wire().u16(1).u16(32).u32(0x01000000); };
  const auto raw_video = [](unsigned, int i) { return Wire().u16(0x0185).u16(1200).u16(i); };
  for (const Fields& stream :
       {video_of(200, jpeg_xs), video_of(1, ancillary), video_of(50, raw_video)}) {
    EXPECT_EQ(stream.text("codec"), "unknown");
  }
}

TEST(Scores, G7231IsWorseAtItsLowerRateAndEncryptedOpusIsWideband) {
  EXPECT_LT(analysed({4, 240, 8000, {20}, "75"})["mos"],
            analysed({4, 240, 8000, {24}, "d4"})["mos"]);
  EXPECT_NEAR(analysed({111, 960, 48000, {70, 95}, ""})["mos"], 4.41, 0.01);
}

TEST(Codecs, ASingleSilenceFrameLateInTheCallShowsAnnexB) {
  std::vector<std::size_t> sizes(200, 20);
  sizes[130] = 2;
  expect_fields(analysed({18, 160, 8000, sizes, "58"}), {{"codec_variant", "annex-b"}});
}

}  // namespace
}  // namespace mediatap::test
