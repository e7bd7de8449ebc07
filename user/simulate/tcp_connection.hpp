#pragma once

#include <array>
#include <map>

#include "simulate/path.hpp"

namespace mediatap::sim {

/// Enough of TCP for a monitor: a handshake, prompt acknowledgements and retransmission.
class TcpConnection {
 public:
  TcpConnection(World& world, Path& path, const Endpoint& client, const Endpoint& server);

  void open();
  void send(Direction direction, std::size_t size);
  void close();

 private:
  struct Half {
    std::uint32_t next = 0;                              // to send
    std::uint32_t received = 0;                          // by the other end, without a hole
    std::map<std::uint32_t, std::uint32_t> beyond_hole;  // start to end
  };

  Half& half(Direction direction) { return halves_[static_cast<std::size_t>(direction)]; }
  void transmit(Direction direction, TcpFields fields, std::size_t size, int tries_left);
  void receive(Direction direction, const TcpFields& fields, std::size_t size);

  World& world_;
  Path& path_;
  Endpoint client_;
  Endpoint server_;
  std::array<Half, 2> halves_;
};

}  // namespace mediatap::sim
