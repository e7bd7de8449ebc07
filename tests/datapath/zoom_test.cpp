#include "support/row.hpp"

namespace mediatap::test {
namespace {

class Zoom : public EveryBuild {};
ON_EVERY_BUILD(Zoom);

const Packet kAudio = zoom_audio() / rtp({}) / payload(100);
const Packet kPeerCheck = hex("1f 02 01") / payload(82, 0);

Packet screen(std::uint16_t sequence, std::uint8_t flags, bool marker) {
  const Wire extensions = Wire().u32(0x12500000).u8(0).u8(0x47).u8(2).u8(flags).fill(6);
  return up() / zoom_data(sequence) / zoom_screen_wrapper() / zoom_screen() /
         rtp({sequence, 0, 99, marker, 0x01000403, extensions}) / payload(50);
}

TEST_P(Zoom, ReadsEveryFormOfTheHeaders) {
  const Packet video = rtp({.type = 98, .marker = true}) / payload(500);
  const Packet first_of_frame =
      rtp({.type = 98, .marker = true, .extensions = Wire().u8(0x35).u8(0x8e).fill(5)});
  const std::vector<Row::Field> audio{{"app", "zoom"},
                                      {"media", "audio"},
                                      {"p2p", 0},
                                      {"ssrc", "0x01000402"},
                                      {"media_bytes", 100}};
  expect_rows(
      shared_rig(),
      {
          {"2022", {up() / zoom_data(1) / kAudio}, audio},
          {"2019", {up() / hex("05") / kAudio}, audio},
          {"today's wrapper", {up() / zoom_data(1, 1) / zoom_time_wrapper() / kAudio}, audio},
          {"a sequence number that looks like a message of 2019",
           {up() / zoom_data(0x0f01) / kAudio},
           audio},
          {"video",
           {down() / zoom_data(1, 4) / zoom_video(1, 1) / video},
           {{"media", "video"}, {"frames", 1}}},
          {"video without frame fields",
           {up() / zoom_data(1) / zoom_video_without_frame_fields() / first_of_frame},
           {{"frames", 1}}},
          {"the type does not give the kind",
           {up() / zoom_data(1, 1) / zoom_time_wrapper() / zoom_screen_wrapper() / zoom_screen() /
            rtp({.type = 99})},
           {{"media", "screen"}, {"clock_rate_hz", 90000}}},
          {"a whole screen frame",
           {screen(1, 0x80, false), screen(2, 0, false), screen(3, 0x40, true)},
           {{"frames", 1}, {"frame_size_bytes", 150}, {"frame_delay_ms", 40}}},
          {"a screen frame with a hole",
           {screen(1, 0x80, false), screen(3, 0x40, true)},
           {{"frames", 0}}},
          {"a screen frame without its start",
           {screen(2, 0, false), screen(3, 0x40, true)},
           {{"frames", 0}}},
          {"FEC holds no second packet",
           {up() / zoom_data(1) / zoom_video(1, 1) / rtp({.type = 110}) / video},
           {{"packets", 1}, {"packets_fec", 1}, {"frames", 0}, {"media_bytes", 0}}},
      });
}

TEST_P(Zoom, CountsWhatIsNotMediaWithoutGuessing) {
  expect_rows(
      shared_rig(),
      {
          {"filler",
           {up() / zoom_data(1) / zoom_filler(1)},
           {},
           {{"packets_zoom", 1}, {"records_sent", 0}}},
          {"hello", {up() / hex("01 0003") / payload(120, 0)}, {}, {{"packets_zoom", 1}}},
          {"a new message",
           {up() / zoom_data(1) / hex("3c") / payload(50)},
           {},
           {{"skipped_zoom_unknown_type", 1}}},
          {"a new server header",
           {up() / hex("09") / payload(50)},
           {},
           {{"skipped_zoom_unknown_type", 1}}},
          {"no RTP behind the signature",
           {up() / zoom_data(1) / zoom_audio() / payload(40, 0)},
           {},
           {{"skipped_malformed", 1}}},
          {"QUIC to Zoom", {up(kZoomServer, 443) / payload(1200, 0x41)}, {}, {{"packets_zoom", 0}}},
          {"TLS to Zoom",
           {ethernet() / ip(kClient, kZoomServer) / tcp(50000, 443)},
           {},
           {{"packets_zoom", 1}}},
          {"just outside a listed network",
           {up("170.115.0.0") / hex("02") / payload(43, 0)},
           {},
           {{"packets_zoom", 0}}},
          {"a listed IPv6 network",
           {ethernet() / ip("fd00::1", "2620:123:20ff::1") / udp(50000, 8801) / hex("17 fefd")},
           {},
           {{"packets_zoom", 1}}},
      });
}

TEST_P(Zoom, RecognisesTheFormatOnUnlistedHosts) {
  expect_rows(
      shared_rig(),
      {
          {"a server", {up(kUnlisted) / zoom_data(1) / kAudio}, {{"p2p", 0}, {"direction", "up"}}},
          {"a server on another port",
           {down(kUnlisted, 60000) / zoom_data(1, 4) / kAudio},
           {{"p2p", 0}, {"direction", "down"}}},
          {"a server of 2019", {up(kUnlisted) / hex("05") / kAudio}, {{"p2p", 0}}},
          {"a call under way", {up(kUnlisted, 40000) / kAudio}, {{"p2p", 1}}},
          {"a wrapped one", {up(kUnlisted, 40000) / zoom_time_wrapper() / kAudio}, {{"p2p", 1}}},
          {"filler on Zoom's port",
           {up(kUnlisted) / zoom_data(1) / zoom_filler(1)},
           {},
           {{"packets_zoom", 1}}},
          {"the signature alone",
           {up(kUnlisted, 40000) / zoom_audio() / payload(40, 0)},
           {},
           {{"packets_zoom", 0}}},
      });
}

TEST_P(Zoom, ExpectsAPeerOnlyOnThePortThatAskedByStun) {
  const Packet probe = up(kZoomServer, 3478) / zoom_probe();
  const auto check_from = [](const std::string& client, int port) {
    return ethernet() / ip(client, kUnlisted) / udp(port, 40000) / kPeerCheck;
  };
  const std::vector<Row::Field> hit{{"packets_zoom", 2}};
  const std::vector<Row::Field> miss{{"packets_zoom", 1}};
  expect_rows(shared_rig(),
              {
                  {"the same port", {probe, check_from(kClient, 50000)}, {}, hit},
                  {"the peer speaks first", {probe, down(kUnlisted, 40000) / kPeerCheck}, {}, hit},
                  {"an unlisted STUN server",
                   {up("192.0.2.7", 3479) / zoom_probe(), check_from(kClient, 50000)},
                   {},
                   hit},
                  {"another port", {probe, check_from(kClient, 50001)}, {}, miss},
                  {"another client", {probe, check_from("10.0.0.2", 50000)}, {}, miss},
                  {"another protocol", {probe, up(kUnlisted, 40000) / payload(80, 0x41)}, {}, miss},
                  {"the asker is the client",
                   {probe, up("10.0.0.2", 60000) / kAudio},
                   {{"direction", "up"}}},
              });
}

TEST_P(Zoom, ForgetsTheProbeAfterTheTimeout) {
  for (const auto& [wait, zoom_packets] : {std::pair(59s, 2), std::pair(61s, 1)}) {
    shared_rig().send(0s, up(kZoomServer, 3478) / zoom_probe());
    shared_rig().send(wait, up(kUnlisted, 40000) / kPeerCheck);
    EXPECT_EQ(shared_rig().finish().only("stats")["packets_zoom"], zoom_packets);
  }
}

TEST_P(Zoom, SaysWhenTheStreamTableIsFull) {
  DatapathOptions options = default_options();
  options.max_streams = 1;
  Rig rig(GetParam(), options);
  const Packet first = up() / zoom_data(1) / kAudio;
  expect_rows(rig, {{"a second stream",
                     {first, up() / zoom_data(2) / zoom_audio() / rtp({.ssrc = 7}), first},
                     {{"packets", 2}},
                     {{"skipped_stream_table_full", 1}}}});
}

}  // namespace
}  // namespace mediatap::test
