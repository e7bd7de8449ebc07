#include "simulate/zoom_source.hpp"

#include <array>

namespace mediatap::sim {
namespace {

constexpr std::uint8_t kFecType = 110;
constexpr std::size_t kLargestPayload = 1100;

std::uint32_t ssrc_for(std::size_t participant, Kind kind) {
  constexpr std::array<std::uint32_t, 3> kEndings{2, 3, 1};
  return static_cast<std::uint32_t>(0x01000000 + (participant + 1) * 1024) +
         kEndings.at(static_cast<std::size_t>(kind));
}

}  // namespace

ZoomSource::ZoomSource(World& world, const Meeting& meeting, std::size_t participant, Kind kind,
                       Output output)
    : world_(world),
      meeting_(meeting),
      plan_(meeting.participants[participant]),
      kind_(kind),
      output_(std::move(output)),
      ssrc_(ssrc_for(participant, kind)),
      // Zoom's audio clocks start near zero, so those of unrelated calls look alike.
      first_timestamp_(kind == Kind::kAudio ? 0 : static_cast<std::uint32_t>(world.random())),
      sequence_(static_cast<std::uint16_t>(world.random())),
      fec_sequence_(static_cast<std::uint16_t>(world.random())) {
  const Duration set_up = 300ms + world.up_to(100ms);
  world.repeat(meeting.span.after(set_up), [this]() -> Duration {
    if (plan_.muted.holds(world_.now())) {
      return 100ms;
    }
    if (kind_ == Kind::kAudio) {
      return speak();
    }
    return kind_ == Kind::kVideo ? film() : share();
  });
}

Duration ZoomSource::speak() {
  if (world_.now() >= next_change_) {
    speaking_ = !speaking_;
    next_change_ = world_.now() + 1s + world_.up_to(2s);
  }
  const std::uint8_t type_of_2022 = speaking_ ? 112 : 99;
  MediaPacket audio = packet(meeting_.audio_of_2022 ? type_of_2022 : 116, false,
                             Wire().u32(0x50e40068), speaking_ ? 120 + world_.below(80) : 40);
  audio.speech = speaking_ ? 20ms : 0ms;
  output_(audio);
  return speaking_ ? 20ms : 100ms;
}

Duration ZoomSource::film() {
  const bool key_frame = frame_number_ % 100 == 0;
  send_frame(key_frame ? 9000 : 900 + world_.below(2600), frame_number_ % 4 == 0);
  return Duration(1s) / plan_.frame_rate;
}

Duration ZoomSource::share() {
  const bool new_slide = frame_number_ % 20 == 0;
  send_frame(new_slide ? 14'000 : 200 + world_.below(500), false);
  return world_.below(10) == 0 ? 1500ms : 200ms;
}

void ZoomSource::send_frame(std::size_t size, bool with_fec) {
  const std::size_t count = (size + kLargestPayload - 1) / kLargestPayload;
  if (count == 0) {
    return;
  }
  const bool video = kind_ == Kind::kVideo;
  ++frame_number_;
  for (std::size_t i = 0; i < count + (with_fec ? 1 : 0); ++i) {
    const unsigned first = i == 0 ? 1 : 0;
    const unsigned last = i + 1 == count ? 1 : 0;
    Wire extensions = Wire().u8(0x12).u8(0x50).u16(0);
    if (video) {
      extensions.u8(0x35).u8(0x82 | first << 3 | last << 2).fill(5);
    } else {
      extensions.u8(0x47).u8(0x02).u8(0x38 | first << 7 | last << 6).fill(6);
    }
    const std::uint8_t media_type = video ? 98 : 99;
    MediaPacket part =
        packet(i < count ? media_type : kFecType, last != 0, extensions, size / count);
    part.frame_number = frame_number_;
    part.frame_packets = static_cast<std::uint8_t>(count);
    output_(part);
  }
}

MediaPacket ZoomSource::packet(std::uint8_t payload_type, bool marker, const Wire& extensions,
                               std::size_t size) {
  const std::int64_t audio_khz = meeting_.audio_of_2022 ? 32 : 48;
  const std::int64_t khz = kind_ == Kind::kAudio ? audio_khz : 90;
  const std::int64_t ticks = (world_.now() - meeting_.span.start) / 1us * khz / 1000;
  const std::size_t words = (extensions.size() + 3) / 4;
  MediaPacket out{
      .kind = kind_, .ssrc = ssrc_, .payload_size = size, .fec = payload_type == kFecType};
  out.rtp.u8(0x90).u8((marker ? 0x80U : 0U) | payload_type);
  out.rtp.u16(out.fec ? fec_sequence_++ : sequence_++);
  out.rtp.u32(first_timestamp_ + static_cast<std::uint64_t>(ticks)).u32(ssrc_);
  out.rtp.u16(0xbede).u16(words).append(extensions).fill(words * 4 - extensions.size());
  out.rtp.u64(world_.random()).fill(size - 8);
  return out;
}

}  // namespace mediatap::sim
