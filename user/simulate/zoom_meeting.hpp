#pragma once

#include <deque>

#include "simulate/tcp_connection.hpp"
#include "simulate/zoom_channel.hpp"

namespace mediatap::sim {

/// A meeting's participants, their connections, and the server that forwards between them.
class ZoomMeeting {
 public:
  ZoomMeeting(World& world, const Meeting& plan, std::size_t number);
  ZoomMeeting(ZoomMeeting&&) = delete;

 private:
  struct Client {
    Client(World& world, const Participant& participant, const Address& ip)
        : plan(participant), address(ip), path(world, participant) {}

    const Participant& plan;
    Address address;
    Path path;
    std::deque<ZoomChannel> channels;  // by kind; none without the native client
    std::optional<TcpConnection> tcp;
    Endpoint browser;
    std::uint32_t records = 0;  // of its DTLS
    std::deque<ZoomSource> sources;
  };

  void connect_natively(std::size_t index);
  void connect_by_tcp(Client& client);
  void connect_by_browser(Client& client);
  void prepare_p2p();

  void publish(std::size_t sender, const MediaPacket& packet);
  void forward(std::size_t sender, const MediaPacket& packet);
  void carry(Client& client, Direction direction, const MediaPacket& packet);
  Endpoint new_endpoint(const Client& client);

  World& world_;
  const Meeting& plan_;
  std::size_t number_;
  Endpoint server_;
  std::deque<Client> clients_;
  std::optional<ZoomChannel> p2p_;
};

}  // namespace mediatap::sim
