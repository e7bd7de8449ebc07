#include "simulate/scenario.hpp"

#include <deque>

#include "simulate/zoom_meeting.hpp"

namespace mediatap::sim {
namespace {

Address numbered(std::string_view network, unsigned number) {
  mt_address raw = Address::parse(network)->raw();
  const unsigned host = number + 2;  // after the network's own address and the gateway's
  raw.bytes[14] = static_cast<std::uint8_t>(host >> 8);
  raw.bytes[15] = static_cast<std::uint8_t>(host);
  return Address(raw);
}

}  // namespace

Address client_address(unsigned host, bool ipv6) {
  return numbered(ipv6 ? "fd77::" : "10.77.0.0", host);
}

Address server_address(unsigned server, bool ipv6) {
  return numbered(ipv6 ? "2001:2::" : "198.18.0.0", server);
}

Address peer_address(unsigned host, bool ipv6) {
  return numbered(ipv6 ? "2001:2::1:0" : "198.19.0.0", host);
}

Truth simulate(const Scenario& scenario, const Tap& tap) {
  World world(scenario, tap);
  std::deque<ZoomMeeting> meetings;
  for (const Meeting& plan : scenario.meetings) {
    meetings.emplace_back(world, plan, meetings.size());
  }
  world.run();
  return std::move(world.truth());
}

}  // namespace mediatap::sim
