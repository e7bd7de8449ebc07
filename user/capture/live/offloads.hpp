#pragma once

#include <map>
#include <string>
#include <vector>

namespace mediatap {

/// The nftables flowtables, and what they hide.
///
/// A flowtable forwards from its devices straight to the next device, and so past any bridge, VLAN
/// or PPP device on top of them. The devices' own TC hooks still see every packet, unless the
/// hardware does the forwarding.
struct Offloads {
  struct Device {
    unsigned master = 0;
    unsigned parent = 0;
    std::string name;
    std::string kind;
    std::string flowtable;  ///< that it belongs to
    bool in_hardware = false;
  };

  struct Bypass {
    /// What is missed, and what to change. Empty if nothing.
    std::string warning;
    /// For a bridge: its ports, if those see everything.
    std::vector<std::string> ports;
  };

  /// Empty where there are no flowtables, or the kernel will not say.
  static Offloads read();
  Bypass bypass_of(unsigned index) const;

  std::map<unsigned, Device> devices;  ///< by index
};

}  // namespace mediatap
