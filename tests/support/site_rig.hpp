#pragma once

#include "events/uplinks.hpp"
#include "support/sip_text.hpp"

namespace mediatap::test {

inline const std::string kPbx = "10.0.0.5";
/// The gateway's addresses on its two uplinks.
inline const std::array<std::string, 2> kOutside{"198.51.100.2", "192.0.2.2"};

/// A monitor on a gateway with the uplinks wan0 and wan1, inside which is 10.0.0.0/24.
class SiteRig : public Rig {
 public:
  explicit SiteRig(bool has_uplinks = true, Build build = Build::kUser);

  /// One datagram on the inside link, or on an uplink.
  void show(Duration time, const Endpoint& from, const Endpoint& to, const Packet& payload,
            UplinkNumber uplink = 0);
  void show_sip(Duration time, const std::string& from, const std::string& to,
                const std::string& message, UplinkNumber uplink = 0);
};

inline Endpoint at(const std::string& address, int port) {
  return {*Address::parse(address), static_cast<std::uint16_t>(port)};
}

/// "loss/lan/gateway", or "good".
std::string blame_of(const Fields& call);

}  // namespace mediatap::test
