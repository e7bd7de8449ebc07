#include "simulate/rtp_call.hpp"

#include <array>

namespace mediatap::sim {
namespace {

struct Voice {
  std::uint8_t payload_type;
  std::uint32_t step;  // of 20 ms
  std::size_t size;
  std::uint8_t first_byte;
};

/// G.711, G.729, G.722 and Opus.
constexpr std::array<Voice, 4> kVoices{
    {{8, 160, 160, 0xd5}, {18, 160, 20, 0x78}, {9, 160, 160, 0xfa}, {111, 960, 60, 0x78}}};

}  // namespace

RtpCall::RtpCall(World& world, const Session& plan, std::size_t number)
    : world_(world),
      path_(world, plan.client),
      codec_(number % kVoices.size()),
      client_(client_address(plan.client.host, plan.ipv6),
              world.next_port(client_address(plan.client.host, plan.ipv6))),
      server_(peer_address(plan.client.host, plan.ipv6), 60'000) {
  world.next_port(client_.ip);  // for RTCP
  for (const Direction direction : {Direction::kUp, Direction::kDown}) {
    half(direction) = {static_cast<std::uint32_t>(world.random()),
                       static_cast<std::uint16_t>(world.random()),
                       static_cast<std::uint32_t>(world.random())};
    world.repeat(plan.span.after(world.up_to(200ms)), [=, this] {
      speak(direction);
      return 20ms;
    });
    world.repeat(plan.span.after(1s + world.up_to(2s)), [=, this] {
      report(direction);
      return 5s;
    });
  }
}

Path::Fate RtpCall::send(Direction direction, int port_offset, const Wire& payload,
                         World::Action on_arrival) {
  const Endpoint client(client_.ip, static_cast<std::uint16_t>(client_.port + port_offset));
  const Endpoint server(server_.ip, static_cast<std::uint16_t>(server_.port + port_offset));
  return path_.send_udp(direction, client, server, payload, std::move(on_arrival));
}

void RtpCall::speak(Direction direction) {
  const Voice& voice = kVoices[codec_];
  Half& own = half(direction);
  const std::uint32_t number = own.sent++;
  Wire packet = Wire().u8(0x80).u8(voice.payload_type).u16(own.first_sequence + number);
  packet.u32(own.first_timestamp + number * voice.step).u32(own.ssrc);
  packet.u8(voice.first_byte).u64(world_.random()).fill_to(12 + voice.size);
  const auto arrive = [&own, number] {
    ++own.received;
    own.highest = std::max(own.highest, number);
  };
  if (send(direction, 0, packet, arrive).passes_monitor) {
    const bool up = direction == Direction::kUp;
    StreamTruth& truth =
        world_.truth().streams[{up ? client_ : server_, up ? server_ : client_, own.ssrc}];
    truth.media = "audio";
    ++truth.packets;
    truth.media_bytes += voice.size;
  }
}

void RtpCall::report(Direction direction) {
  const auto in_ntp_units = [](Duration time) {
    return static_cast<std::uint32_t>(to_seconds(time) * 65536);
  };
  Half& own = half(direction);
  const Half& heard = half(opposite(direction));
  const std::uint32_t stamp = in_ntp_units(world_.now());
  const std::uint32_t lost = heard.received > 0 ? heard.highest + 1 - heard.received : 0;
  Wire packet = Wire().u8(0x81).u8(200).u16(12).u32(own.ssrc).u16(0).u32(stamp).u16(0).fill(12);
  packet.u32(heard.ssrc)
      .u8(std::uint64_t{lost} * 255 / (heard.highest + 1))
      .u8(lost >> 16)
      .u16(lost);
  packet.u32(heard.first_sequence + heard.highest).u32(0).u32(heard.last_report);
  packet.u32(in_ntp_units(world_.now() - heard.last_report_arrival));
  send(direction, 1, packet, [this, &own, stamp] {
    own.last_report = stamp;
    own.last_report_arrival = world_.now();
  });
}

}  // namespace mediatap::sim
