#pragma once

#include <string>
#include <vector>

#include "events/prefix.hpp"

namespace mediatap {

/// Which links and networks are inside the site, as far as this host's routes tell.
struct SiteLayout {
  /// Throws std::system_error if the kernel does not answer.
  static SiteLayout read();

  std::vector<std::string> inside_links;
  std::vector<std::string> uplinks;  ///< empty on a host that is no gateway
  std::vector<Prefix> local_networks;
  std::vector<Prefix> remote_networks;
  /// Of the local ones, those behind another router. That may be the end of a VPN.
  std::vector<Prefix> routed_networks;
};

}  // namespace mediatap
