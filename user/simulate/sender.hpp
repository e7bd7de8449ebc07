#pragma once

#include <map>

#include "mediatap/descriptor.hpp"
#include "simulate/scenario.hpp"

namespace mediatap::sim {

/// Sends this host's share of a simulation in real time: the packets whose source is one of its own
/// addresses. With the same seed and start, the hosts of the lab play one call between them.
class Sender {
 public:
  explicit Sender(const std::string& interface);

  /// Waits until `time`.
  void send(Timestamp time, Bytes frame);
  std::uint64_t packets_sent() const { return packets_sent_; }

 private:
  bool is_own(const Address& address);

  Descriptor ipv4_;
  Descriptor ipv6_;
  std::map<Address, bool> own_;
  std::uint64_t packets_sent_ = 0;
};

}  // namespace mediatap::sim
