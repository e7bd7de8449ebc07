#pragma once

#include <map>

#include "capture/names/mac_address.hpp"
#include "events/field_types.hpp"

namespace mediatap {

/// The hosts on this machine's links, as ARP and IPv6 neighbour discovery have found them.
class NeighbourTable {
 public:
  /// Throws std::system_error if the kernel refuses.
  static NeighbourTable read();

  /// Empty if the address is unknown, is known on two links as two hosts, or is answered for by a
  /// router, which may do so for a host behind it.
  Maybe<MacAddress> mac_of(const Address& address) const;

 private:
  std::map<Address, Maybe<MacAddress>> macs_;
};

}  // namespace mediatap
