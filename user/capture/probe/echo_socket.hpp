#pragma once

#include <string>
#include <vector>

#include "events/field_types.hpp"
#include "mediatap/descriptor.hpp"

namespace mediatap {

struct Echo {
  Address to;
  std::uint16_t number = 0;
  std::uint8_t ttl = 64;
  std::uint8_t dscp = 0;
};

struct EchoAnswer {
  Address from;
  std::uint16_t number = 0;
  bool has_expired = false;  ///< a router on the way answers, and not the one that was asked
  Duration waited{};         ///< in the socket
};

/// Sends ICMP echo requests of one IP version through one interface, and reads the answers to them.
class EchoSocket {
 public:
  /// Throws std::system_error, as without CAP_NET_RAW.
  EchoSocket(const std::string& interface, bool is_ipv4);

  /// False if it did not leave, as without a route.
  bool send(const Echo& echo) const;
  std::vector<EchoAnswer> receive() const;
  bool is_ipv4() const { return is_ipv4_; }
  unsigned interface_index() const { return interface_index_; }

 private:
  bool is_ipv4_;
  unsigned interface_index_;
  std::uint16_t identifier_;
  Descriptor socket_;
};

}  // namespace mediatap
