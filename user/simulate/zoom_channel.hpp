#pragma once

#include <array>
#include <functional>
#include <map>

#include "simulate/path.hpp"
#include "simulate/zoom_messages.hpp"

namespace mediatap::sim {

/// One UDP connection from a client to a server or a peer, with the protocol of both its ends.
class ZoomChannel {
 public:
  using Receiver = std::function<void(Direction, const MediaPacket&)>;

  struct Setup {
    const Meeting& meeting;
    std::size_t meeting_number;
    Path& path;
    Endpoint client;
    Endpoint far_end;
    bool p2p;
    Receiver receiver;
  };

  ZoomChannel(World& world, Setup setup);

  void send_media(Direction direction, const MediaPacket& packet);
  void send_filler(Direction direction);
  /// Zoom may send a channel's feedback on another port than its media.
  void send_feedback_on(ZoomChannel& carrier) { feedback_carrier_ = &carrier; }

 private:
  /// One media kind in one direction.
  struct Hop {
    std::uint64_t sent = 0;
    std::optional<std::uint64_t> reported_through;
    std::uint64_t highest = 0;
    std::uint16_t received = 0;
    std::uint32_t last_clock_ms = 0;
    Duration last_arrival{};
  };

  struct Half {
    std::uint16_t sequence = 0;
    std::uint32_t clock_offset_ms = 0;
    std::uint32_t pings = 0;
    std::array<Hop, kKinds.size()> hops;
    std::map<std::pair<std::uint32_t, std::uint16_t>, int> seen_of_frame;  // by SSRC and number
  };

  struct Attempt {
    int number = 0;
    bool seen_before = false;
  };

  Half& half(Direction direction) { return halves_[static_cast<std::size_t>(direction)]; }
  Hop& hop(Direction direction, Kind kind) {
    return half(direction).hops[static_cast<std::size_t>(kind)];
  }
  std::uint32_t clock_ms(Direction direction);

  Path::Fate send_packet(Direction direction, const Wire& payload, World::Action on_arrival = {},
                         Path::Load load = Path::Load::kOther);
  Path::Fate send_message(Direction direction, const Wire& message, World::Action on_arrival = {},
                          Path::Load load = Path::Load::kOther);
  Path::Fate send_numbered(Direction direction, Kind kind, const Wire& message,
                           World::Action on_arrival = {});
  void transmit(Direction direction, const MediaPacket& packet, Attempt attempt);
  void ping(Direction direction);
  void send_feedback(Direction about);
  void record(Direction direction, const MediaPacket& packet, Attempt attempt);
  LossTruth& loss_truth(Direction direction);

  World& world_;
  Setup setup_;
  std::array<Half, 2> halves_;
  ZoomChannel* feedback_carrier_ = this;
};

}  // namespace mediatap::sim
