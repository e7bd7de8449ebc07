#include "support/row.hpp"

namespace mediatap::test {
namespace {

/// Frames of two packets at 25 frames a second.
Packet video(int frame, int part) {
  const auto sequence = static_cast<std::uint16_t>(frame * 2 + part);
  return up() / zoom_data(sequence) / zoom_video(frame, 2, {sequence}) /
         rtp({sequence, static_cast<std::uint32_t>(frame * 3600), 98, part == 1}) / payload(500);
}

TEST(ZoomStream, AnEvenStreamHasItsRatesAndNoJitterDespiteBursts) {
  Rig rig;
  for (int frame = 0; frame < 75; ++frame) {
    rig.send(frame * 40ms, video(frame, 0));
    rig.send(frame * 40ms + 10ms, video(frame, 1));
  }
  expect_fields(rig.finish().all("stream").at(1), {{"packets", 50},
                                                   {"frames", 25},
                                                   {"frame_rate_fps", 25},
                                                   {"encoder_frame_rate_fps", 25},
                                                   {"media_bitrate_bps", 200'000},
                                                   {"frame_size_bytes", 1000},
                                                   {"frame_delay_ms", 10},
                                                   {"jitter_ms", 0}});
}

TEST(ZoomStream, LostFramesLowerTheDeliveredRateAndNotTheEncoders) {
  Rig rig;
  for (int frame = 0; frame < 75; ++frame) {
    if (frame % 5 != 1) {
      rig.send(frame * 40ms, video(frame, 0));
    }
    if (frame % 5 > 2 || frame % 5 == 0) {
      rig.send(frame * 40ms, video(frame, 1));
    }
  }
  expect_fields(rig.finish().all("stream").at(1), {{"frame_rate_fps", 15},
                                                   {"encoder_frame_rate_fps", 25},
                                                   {"sequence_gaps", 15},
                                                   {"packets_lost", ""}});
}

TEST(ZoomStream, ADuplicateDoesNotCompleteAFrameButALatePacketDoes) {
  Rig rig;
  expect_rows(rig,
              {
                  {"duplicate",
                   {video(0, 0), video(0, 0)},
                   {{"frames", 0}, {"packets", 2}, {"packets_duplicate", 1}, {"media_bytes", 500}}},
                  {"late",
                   {video(0, 0), video(1, 0), video(1, 1), video(0, 1)},
                   {{"frames", 2}, {"packets_reordered", 1}, {"frame_delay_max_ms", 60}}},
              });
}

TEST(ZoomStream, TheAudioTypeGivesTheClockOrLeavesItOut) {
  const auto audio = [](std::uint8_t type) {
    return up() / zoom_data(1) / zoom_audio() / rtp({.type = type});
  };
  Rig rig;
  expect_rows(rig, {
                       {"112", {audio(112)}, {{"clock_rate_hz", 32000}, {"frames", ""}}},
                       {"113", {audio(113)}, {{"clock_rate_hz", 48000}, {"jitter_ms", ""}}},
                       {"a new type", {audio(101)}, {{"clock_rate_hz", ""}}},
                   });
}

TEST(ZoomStream, EndsAfterThirtySecondsOfSilenceAndCanStartAgain) {
  Rig rig;
  rig.send(0s, video(0, 0));
  rig.send(29s, video(0, 1));
  rig.send(70s, video(1, 0));
  const auto ends = rig.finish().all("stream_end");
  ASSERT_EQ(ends.size(), 2);
  EXPECT_EQ(ends[0].time, kStart + 59s);
  expect_fields(ends[0], {{"packets", 2}, {"duration_s", 29}});
  expect_fields(ends[1], {{"packets", 1}, {"frame_rate_fps", ""}});
}

}  // namespace
}  // namespace mediatap::test
