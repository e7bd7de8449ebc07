#include "simulate/rtp_call.hpp"

#include <array>
#include <cmath>
#include <utility>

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

std::uint32_t in_ntp_units(Duration time) {
  return static_cast<std::uint32_t>(static_cast<std::uint64_t>(to_seconds(time) * 65536));
}

}  // namespace

RtpCall::RtpCall(World& world, const Session& plan, std::size_t number)
    : world_(world),
      plan_(plan),
      path_(world, plan.client),
      codec_(number % kVoices.size()),
      client_(client_address(plan.client.host, plan.ipv6),
              world.next_port(client_address(plan.client.host, plan.ipv6))),
      server_(peer_address(plan.far_host.value_or(plan.client.host), plan.ipv6), 60'000) {
  world.next_port(client_.ip);  // for RTCP
  for (const Direction direction : {Direction::kUp, Direction::kDown}) {
    half(direction) = {static_cast<std::uint32_t>(world.random()),
                       static_cast<std::uint16_t>(world.random()),
                       static_cast<std::uint32_t>(world.random())};
    world.repeat(plan.span.after(world.up_to(200ms)), [=, this] {
      speak(direction);
      return 20ms;
    });
    if (plan.rtcp) {
      world.repeat(plan.span.after(1s + world.up_to(2s)), [=, this] {
        report(direction);
        return 2s + world_.up_to(4100ms);  // as RFC 3550 spreads its 5 s
      });
    }
  }
}

Path::Fate RtpCall::send(Direction direction, int port_offset, const Wire& payload,
                         World::Action on_arrival, Path::Load load) {
  const Endpoint client(client_.ip, static_cast<std::uint16_t>(client_.port + port_offset));
  const Endpoint server(server_.ip, static_cast<std::uint16_t>(server_.port + port_offset));
  return path_.send_udp(direction, client, server, payload, std::move(on_arrival), load);
}

bool RtpCall::has_voice(Direction direction) {
  Half& own = half(direction);
  if (plan_.suppresses_silence && world_.now() >= own.next_change) {
    own.is_talking = own.sent == 0 || !own.is_talking;
    own.next_change = world_.now() + 500ms + world_.up_to(3500ms);
  }
  return own.is_talking &&
         !(direction == Direction::kUp ? plan_.client.muted : plan_.held).holds(world_.now());
}

void RtpCall::receive(Reception& heard, std::uint32_t number, std::uint32_t ticks) const {
  const double transit = to_seconds(world_.now()) * 50 * kVoices[codec_].step - ticks;
  if (heard.received++ == 0) {
    heard.first = number;
  } else {
    heard.jitter += (std::abs(transit - heard.transit) - heard.jitter) / 16;
  }
  heard.transit = transit;
  heard.highest = std::max(heard.highest, number);
}

void RtpCall::speak(Direction direction) {
  const Voice& voice = kVoices[codec_];
  Half& own = half(direction);
  const std::uint32_t ticks = own.steps++ * voice.step;
  const bool is_silent = !has_voice(direction);
  const bool marker = std::exchange(own.was_silent, is_silent);
  if (is_silent) {
    return;
  }
  const std::uint32_t number = own.sent++;
  Wire packet = Wire().u8(0x80).u8((marker ? 0x80U : 0U) | voice.payload_type);
  packet.u16(own.first_sequence + number).u32(own.first_timestamp + ticks).u32(own.ssrc);
  packet.u8(voice.first_byte).u64(world_.random()).fill_to(12 + voice.size);
  const auto arrive = [=, this, &own] { receive(own.heard, number, ticks); };
  if (send(direction, 0, packet, arrive, Path::Load::kMedia).passes_monitor) {
    const bool up = direction == Direction::kUp;
    StreamTruth& truth =
        world_.truth().streams[{up ? client_ : server_, up ? server_ : client_, own.ssrc}];
    truth.media = "audio";
    ++truth.packets;
    truth.media_bytes += voice.size;
  }
}

/// Empty if nothing has arrived since the last.
Wire RtpCall::report_block(Half& about) const {
  Reception& heard = about.heard;
  if (heard.received == heard.received_before) {
    return {};
  }
  const std::uint32_t expected = heard.highest + 1 - heard.first;
  const std::uint32_t newly_expected = expected - std::exchange(heard.expected_before, expected);
  const std::uint32_t newly_received =
      heard.received - std::exchange(heard.received_before, heard.received);
  const std::uint32_t lost = expected - heard.received;
  Wire block = Wire().u32(about.ssrc);
  block.u8(newly_expected > newly_received
               ? 256 * (newly_expected - newly_received) / newly_expected
               : 0);
  block.u8(lost >> 16).u16(lost).u32(about.first_sequence + heard.highest);
  block.u32(static_cast<std::uint32_t>(heard.jitter)).u32(heard.last_report);
  return block.u32(heard.last_report != 0 ? in_ntp_units(world_.now() - heard.last_report_arrival)
                                          : 0);
}

/// An end that has sent nothing since its last report sends a receiver report.
void RtpCall::report(Direction direction) {
  Half& own = half(direction);
  const bool is_sender = own.sent != std::exchange(own.sent_before, own.sent);
  const std::uint32_t stamp = in_ntp_units(world_.now());
  const Wire block = report_block(half(opposite(direction)));
  Wire body = Wire().u32(own.ssrc);
  if (is_sender) {
    body.u16(0).u32(stamp).u16(0).u32(own.first_timestamp + own.steps * kVoices[codec_].step);
    body.u32(own.sent).u32(own.sent * kVoices[codec_].size);
  }
  body.append(block);
  Wire packet = Wire().u8(block.size() > 0 ? 0x81 : 0x80).u8(is_sender ? 200 : 201);
  packet.u16(body.size() / 4).append(body);
  const auto arrive = [=, this, &own] {
    if (is_sender) {
      own.heard.last_report = stamp;
      own.heard.last_report_arrival = world_.now();
    }
  };
  send(direction, 1, packet, arrive, Path::Load::kOther);
}

}  // namespace mediatap::sim
