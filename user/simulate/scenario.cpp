#include "simulate/scenario.hpp"

#include <deque>

#include "simulate/bulk_transfer.hpp"
#include "simulate/download.hpp"
#include "simulate/rtp_call.hpp"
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

/// The actors stay where they are made, since the world's agenda points to them.
template <class Actor>
std::deque<Actor> start_all(World& world, const auto& plans) {
  std::deque<Actor> actors;
  for (const auto& plan : plans) {
    actors.emplace_back(world, plan, actors.size());
  }
  return actors;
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
  const auto meetings = start_all<ZoomMeeting>(world, scenario.meetings);
  const auto calls = start_all<RtpCall>(world, scenario.rtp_calls);
  const auto downloads = start_all<Download>(world, scenario.downloads);
  const auto transfers = start_all<BulkTransfer>(world, scenario.transfers);
  world.run();
  return std::move(world.truth());
}

}  // namespace mediatap::sim
