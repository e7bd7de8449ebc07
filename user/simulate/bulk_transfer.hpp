#pragma once

#include "simulate/path.hpp"

namespace mediatap::sim {

/// A backup or a download over QUIC. Its window grows until a packet is lost, so it fills any
/// queue.
class BulkTransfer {
 public:
  BulkTransfer(World& world, const Transfer& plan, std::size_t number);
  BulkTransfer(BulkTransfer&&) = delete;

 private:
  /// Returns the time until the next packet.
  Duration send();
  void on_arrival(Duration sent);
  Wire packet_of(std::size_t size);

  World& world_;
  const Transfer& plan_;
  Path path_;
  Endpoint client_;
  Endpoint server_;
  double window_ = 10;  // in packets
  Duration round_trip_;
  std::optional<Duration> last_loss_;
  unsigned arrived_ = 0;
};

}  // namespace mediatap::sim
