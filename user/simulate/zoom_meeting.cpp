#include "simulate/zoom_meeting.hpp"

#include <array>

namespace mediatap::sim {

ZoomMeeting::ZoomMeeting(World& world, const Meeting& plan, std::size_t number)
    : world_(world),
      plan_(plan),
      number_(number),
      server_(server_address(plan.server, plan.ipv6), 8801) {
  for (const Participant& participant : plan.participants) {
    const std::size_t index = clients_.size();
    Client& client = clients_.emplace_back(
        world, participant,
        (participant.local ? client_address : peer_address)(participant.host, plan.ipv6));
    if (participant.access == Access::kNative) {
      connect_natively(index);
    } else if (participant.access == Access::kBrowser) {
      connect_by_browser(client);
    }
    if (participant.access == Access::kTcp || (plan.probes.tcp && participant.local)) {
      connect_by_tcp(client);
    }
    const std::array sends{participant.audio, participant.screen, participant.video};
    for (const Kind kind : kKinds) {
      if (sends.at(static_cast<std::size_t>(kind))) {
        client.sources.emplace_back(world, plan, index, kind,
                                    [this, index](const MediaPacket& p) { publish(index, p); });
      }
    }
  }
  if (plan.p2p.length > 0s) {
    prepare_p2p();
  }
}

Endpoint ZoomMeeting::new_endpoint(const Client& client) {
  return {client.address, world_.next_port(client.address)};
}

void ZoomMeeting::connect_natively(std::size_t index) {
  Client& client = clients_[index];
  const auto receiver = [this, index](Direction direction, const MediaPacket& packet) {
    if (direction == Direction::kUp) {
      forward(index, packet);
    }
  };
  for (std::size_t i = 0; i < kKinds.size(); ++i) {
    client.channels.emplace_back(
        world_, ZoomChannel::Setup{plan_, number_, client.path, new_endpoint(client), server_,
                                   false, receiver});
  }
  ZoomChannel& video = client.channels.back();
  client.channels.front().send_feedback_on(video);
  if (plan_.filler && client.plan.local) {
    // Zoom probes for bandwidth early in a call.
    world_.repeat({plan_.span.start + 500ms, std::min<Duration>(1s, plan_.span.length / 4)},
                  [&video] {
                    video.send_filler(Direction::kUp);
                    video.send_filler(Direction::kDown);
                    return 20ms;
                  });
  }
}

void ZoomMeeting::connect_by_tcp(Client& client) {
  TcpConnection& tcp =
      client.tcp.emplace(world_, client.path, new_endpoint(client), Endpoint(server_.ip, 443));
  const Span span = plan_.span;
  const Duration handshake = 2 * client.path.round_trip();
  world_.at(span.start, [&tcp] { tcp.open(); });
  for (const Direction direction : {Direction::kUp, Direction::kDown}) {
    const Duration delay = handshake + world_.up_to(500ms);
    world_.repeat(span.after(delay), [this, &tcp, direction] {
      tcp.send(direction, 60 + world_.below(300));
      return 900ms;
    });
  }
  world_.at(span.start + span.length + handshake, [&tcp] { tcp.close(); });
}

void ZoomMeeting::connect_by_browser(Client& client) {
  client.browser = new_endpoint(client);
  for (const Direction direction : {Direction::kUp, Direction::kDown}) {
    const Endpoint from = direction == Direction::kUp ? client.browser : server_;
    const Endpoint to = direction == Direction::kUp ? server_ : client.browser;
    world_.repeat(plan_.span, [=, this, &client] {
      const std::uint64_t id = world_.random();
      client.path.send(direction, udp_frame(from, to, stun_packet(false, id, from)), [=, &client] {
        client.path.send(opposite(direction), udp_frame(to, from, stun_packet(true, id, from)));
      });
      return 2500ms;
    });
  }
}

void ZoomMeeting::prepare_p2p() {
  Client& client = clients_.at(0);
  const Endpoint own = new_endpoint(client);
  const Endpoint stun(server_.ip, 3478);
  world_.repeat({std::max(plan_.p2p.start - 2500ms, plan_.span.start), 300ms}, [=, this, &client] {
    const std::uint64_t id = world_.random();
    client.path.send(
        Direction::kUp, udp_frame(own, stun, zoom_probe_packet(false, id)), [=, &client] {
          client.path.send(Direction::kDown, udp_frame(stun, own, zoom_probe_packet(true, id)));
        });
    return 100ms;
  });
  p2p_.emplace(world_,
               ZoomChannel::Setup{plan_, number_, client.path, own, new_endpoint(clients_.at(1)),
                                  true, [](Direction, const MediaPacket&) {}});
}

void ZoomMeeting::publish(std::size_t sender, const MediaPacket& packet) {
  if (p2p_ && sender < 2 && plan_.p2p.holds(world_.now())) {
    p2p_->send_media(sender == 0 ? Direction::kUp : Direction::kDown, packet);
    return;
  }
  Client& client = clients_[sender];
  if (client.plan.local || !client.plan.faults.empty()) {
    carry(client, Direction::kUp, packet);
  }
  if (client.plan.access != Access::kNative || (!client.plan.local && client.plan.faults.empty())) {
    world_.at(world_.now() + client.path.round_trip() / 2, [=, this] { forward(sender, packet); });
  }
}

void ZoomMeeting::forward(std::size_t sender, const MediaPacket& packet) {
  for (Client& client : clients_) {
    if (&client != &clients_[sender] && client.plan.local) {
      carry(client, Direction::kDown, packet);
    }
  }
}

void ZoomMeeting::carry(Client& client, Direction direction, const MediaPacket& packet) {
  switch (client.plan.access) {
    case Access::kNative:
      return client.channels[static_cast<std::size_t>(packet.kind)].send_media(direction, packet);
    case Access::kTcp:
      return client.tcp->send(direction, packet.rtp.size() + 40);
    case Access::kBrowser:
      client.path.send_udp(direction, client.browser, server_,
                           dtls_packet(packet.rtp.size(), client.records++));
  }
}

}  // namespace mediatap::sim
