#include "simulate/zoom_channel.hpp"

#include <array>
#include <utility>
#include <vector>

namespace mediatap::sim {
namespace {

constexpr Duration kPingInterval = 2s;
constexpr Duration kFeedbackInterval = 300ms;
constexpr Duration kRetransmitTimeout = 100ms;
constexpr int kMaxRetransmissions = 2;
constexpr std::uint64_t kPacketsPerReport = 50;
constexpr double kShareWrapped = 0.08;

}  // namespace

ZoomChannel::ZoomChannel(World& world, Setup setup) : world_(world), setup_(std::move(setup)) {
  const Meeting& meeting = setup_.meeting;
  const Span life = setup_.p2p ? meeting.p2p : meeting.span;
  world.at(life.start, [this] {
    const auto greeting = [this](bool answer) {
      return setup_.p2p ? peer_check_message() : hello_packet(answer);
    };
    send_packet(Direction::kUp, greeting(false),
                [=, this] { send_packet(Direction::kDown, greeting(true)); });
  });
  for (const Direction direction : {Direction::kUp, Direction::kDown}) {
    half(direction).clock_offset_ms = static_cast<std::uint32_t>(world.random());
    if (meeting.probes.pings && !setup_.p2p) {
      world.repeat(life.after(100ms + world.up_to(100ms)), [=, this] {
        ping(direction);
        return kPingInterval;
      });
    }
    if (meeting.probes.feedback) {
      world.repeat(life.after(kFeedbackInterval + world.up_to(kFeedbackInterval)), [=, this] {
        send_feedback(direction);
        return kFeedbackInterval;
      });
    }
  }
}

std::uint32_t ZoomChannel::clock_ms(Direction direction) {
  return half(direction).clock_offset_ms + static_cast<std::uint32_t>(world_.now() / 1ms);
}

Path::Fate ZoomChannel::send_packet(Direction direction, const Wire& payload,
                                    World::Action on_arrival, Path::Load load) {
  return setup_.path.send_udp(direction, setup_.client, setup_.far_end, payload,
                              std::move(on_arrival), load);
}

Path::Fate ZoomChannel::send_message(Direction direction, const Wire& message,
                                     World::Action on_arrival, Path::Load load) {
  Wire payload = message;
  if (setup_.meeting.form_of_2019) {
    payload = setup_.p2p ? payload : data_packet_of_2019(payload);
  } else {
    if (world_.fraction() < kShareWrapped) {
      payload = time_wrapped(payload, clock_ms(direction));
    }
    if (!setup_.p2p) {
      payload = data_packet(payload, half(direction).sequence++, direction == Direction::kDown);
    }
  }
  const Path::Fate fate = send_packet(direction, payload, std::move(on_arrival), load);
  if (setup_.path.is_monitored() && !fate.passes_monitor) {
    ++loss_truth(direction).before_monitor;
  }
  return fate;
}

/// The message must hold the hop's next number and the present clock.
Path::Fate ZoomChannel::send_numbered(Direction direction, Kind kind, const Wire& message,
                                      World::Action on_arrival) {
  Hop& state = hop(direction, kind);
  const auto arrive = [this, &state, number = ++state.sent, clock = clock_ms(direction),
                       then = std::move(on_arrival)] {
    state.reported_through = state.reported_through.value_or(number - 1);
    state.highest = std::max(state.highest, number);
    state.received = static_cast<std::uint16_t>(state.received + 1);
    state.last_clock_ms = clock;
    state.last_arrival = world_.now();
    if (then) {
      then();
    }
  };
  const Path::Fate fate = send_message(direction, message, arrive, Path::Load::kMedia);
  if (fate.passes_monitor && !fate.arrives) {
    ++loss_truth(direction).media_beyond_monitor;
  }
  return fate;
}

void ZoomChannel::send_media(Direction direction, const MediaPacket& packet) {
  transmit(direction, packet, {});
  if (hop(direction, packet.kind).sent % kPacketsPerReport == 0) {
    send_message(direction, sender_report_message(packet, hop(direction, packet.kind).sent));
  }
}

void ZoomChannel::transmit(Direction direction, const MediaPacket& packet, Attempt attempt) {
  const auto number = static_cast<std::uint16_t>(hop(direction, packet.kind).sent);
  const Path::Fate fate =
      send_numbered(direction, packet.kind, media_message(packet, number, clock_ms(direction)),
                    [=, this] { setup_.receiver(direction, packet); });
  if (fate.passes_monitor) {
    record(direction, packet, attempt);
  }
  if (!fate.arrives && setup_.meeting.retransmits && !packet.fec &&
      attempt.number < kMaxRetransmissions) {
    const Attempt next{attempt.number + 1, attempt.seen_before || fate.passes_monitor};
    world_.at(world_.now() + setup_.path.round_trip() + kRetransmitTimeout + world_.up_to(10ms),
              [=, this] { transmit(direction, packet, next); });
  }
}

void ZoomChannel::send_filler(Direction direction) {
  const auto number = static_cast<std::uint16_t>(hop(direction, Kind::kVideo).sent);
  send_numbered(direction, Kind::kVideo, filler_message(number, clock_ms(direction)));
}

void ZoomChannel::ping(Direction direction) {
  const std::uint32_t counter = ++half(direction).pings;
  const std::uint32_t clock = clock_ms(direction);
  send_packet(direction, ping_packet(false, counter, clock),
              [=, this] { send_packet(opposite(direction), ping_packet(true, counter, clock)); });
}

void ZoomChannel::send_feedback(Direction about) {
  std::vector<Reception> receptions;
  for (const Kind kind : kKinds) {
    Hop& state = hop(about, kind);
    if (state.received == 0) {
      continue;
    }
    const std::uint64_t expected =
        state.highest - *std::exchange(state.reported_through, state.highest);
    const std::uint16_t received = std::exchange(state.received, 0);
    receptions.push_back(
        {kind, state.last_clock_ms, world_.now() - state.last_arrival, received,
         static_cast<std::uint16_t>(expected - std::min<std::uint64_t>(expected, received))});
  }
  if (!receptions.empty()) {
    feedback_carrier_->send_message(opposite(about), feedback_message(receptions));
  }
}

void ZoomChannel::record(Direction direction, const MediaPacket& packet, Attempt attempt) {
  constexpr std::array<std::string_view, 3> kNames{"audio", "screen", "video"};
  const bool up = direction == Direction::kUp;
  StreamTruth& truth = world_.truth().streams[{up ? setup_.client : setup_.far_end,
                                               up ? setup_.far_end : setup_.client, packet.ssrc}];
  truth.media = kNames.at(static_cast<std::size_t>(packet.kind));
  truth.p2p = setup_.p2p;
  truth.meeting = setup_.meeting_number;
  ++truth.packets;
  truth.retransmissions += attempt.number > 0 ? 1 : 0;
  if (packet.fec || attempt.seen_before) {
    ++(packet.fec ? truth.fec_packets : truth.duplicates);
    return;
  }
  truth.media_bytes += packet.payload_size;
  truth.speech += packet.speech;
  if (packet.kind != Kind::kAudio) {
    auto& seen = half(direction).seen_of_frame;
    if (++seen[{packet.ssrc, packet.frame_number}] == packet.frame_packets) {
      seen.erase({packet.ssrc, packet.frame_number});
      ++truth.frames;
    }
  }
}

LossTruth& ZoomChannel::loss_truth(Direction direction) {
  return direction == Direction::kUp ? world_.truth().up : world_.truth().down;
}

}  // namespace mediatap::sim
