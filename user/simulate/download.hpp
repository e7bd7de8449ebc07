#pragma once

#include "simulate/tcp_connection.hpp"

namespace mediatap::sim {

/// Bulk traffic from port 443. The number chooses TCP or QUIC, and a video or a plain download.
class Download {
 public:
  Download(World& world, const Session& plan, std::size_t number);
  Download(Download&&) = delete;

 private:
  void send(Direction direction, std::size_t size);
  void fetch(Duration time, std::size_t bytes);

  World& world_;
  Path path_;
  Endpoint client_;
  Endpoint server_;
  std::optional<TcpConnection> tcp_;
  unsigned packets_ = 0;
};

}  // namespace mediatap::sim
