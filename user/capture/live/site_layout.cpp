#include "capture/live/site_layout.hpp"

#include <linux/if_arp.h>
#include <linux/rtnetlink.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "capture/live/netlink.hpp"
#include "capture/text/network_list.hpp"

namespace mediatap {
namespace {

constexpr auto kTunnels = std::to_array<std::string_view>(
    {"wireguard", "tun", "ovpn", "ovpn-dco", "xfrm", "vti", "vti6", "gre", "gretap", "ip6gre",
     "ip6gretap", "ipip", "ip6tnl", "sit", "vxlan", "geneve"});

struct Device {
  std::string name;
  bool is_tunnel = false;
};

struct Route {
  Prefix network;
  int device;
  bool has_next_hop;

  /// A VPN client takes all traffic by two halves.
  bool is_default() const { return network.length() <= 1; }
};

std::map<int, Device> read_running_devices() {
  std::map<int, Device> devices;
  netlink_dump(NETLINK_ROUTE, RTM_GETLINK, ifinfomsg{},
               [&](const ifinfomsg& link, Attributes rest) {
                 if (link.ifi_type != ARPHRD_LOOPBACK && (link.ifi_flags & IFF_UP) != 0) {
                   const std::string kind = rest.nested(IFLA_LINKINFO).text(IFLA_INFO_KIND);
                   devices[link.ifi_index] = {rest.text(IFLA_IFNAME),
                                              std::ranges::count(kTunnels, kind) > 0};
                 }
               });
  return devices;
}

/// Of all tables, since a second uplink often has one of its own.
std::vector<Route> read_routes() {
  static const Prefix link_local4 = Prefix::parse("169.254.0.0/16");
  static const Prefix link_local6 = Prefix::parse("fe80::/10");
  std::vector<Route> routes;
  netlink_dump(NETLINK_ROUTE, RTM_GETROUTE, rtmsg{}, [&](const rtmsg& route, Attributes rest) {
    if (route.rtm_type != RTN_UNICAST || route.rtm_table == RT_TABLE_LOCAL ||
        (route.rtm_family != AF_INET && route.rtm_family != AF_INET6)) {
      return;
    }
    std::vector<std::uint8_t> bytes(route.rtm_family == AF_INET ? 4 : 16);
    std::ranges::copy(rest.first(RTA_DST).first(bytes.size()).bytes(), bytes.begin());
    const Prefix network(Address::from_bytes(bytes), route.rtm_dst_len);
    if (link_local4.contains(network.address()) || link_local6.contains(network.address())) {
      return;
    }
    routes.push_back(
        {network, static_cast<int>(rest.u32(RTA_OIF)), rest.first(RTA_GATEWAY).size() > 0});
    rtnexthop hop{};
    for (ByteView hops = rest.first(RTA_MULTIPATH); hops.has(0, sizeof(hop));
         hops = hops.from(std::max<std::size_t>(RTNH_ALIGN(hop.rtnh_len), sizeof(hop)))) {
      std::memcpy(&hop, hops.bytes().data(), sizeof(hop));
      routes.push_back({network, hop.rtnh_ifindex, true});
    }
  });
  return routes;
}

}  // namespace

SiteLayout SiteLayout::read() {
  const std::map<int, Device> devices = read_running_devices();
  std::vector<Route> routes = read_routes();
  std::erase_if(routes, [&](const Route& route) { return !devices.contains(route.device); });
  std::set<std::string> uplinks;
  for (const Route& route : routes) {
    if (const Device& device = devices.at(route.device); route.is_default() && !device.is_tunnel) {
      uplinks.insert(device.name);
    }
  }
  const bool is_gateway = std::ranges::any_of(routes, [&](const Route& route) {
    return !devices.at(route.device).is_tunnel && !uplinks.contains(devices.at(route.device).name);
  });
  if (!is_gateway) {
    uplinks.clear();
  }

  SiteLayout layout{.uplinks = {uplinks.begin(), uplinks.end()}};
  std::set<std::string> inside;
  for (const Route& route : routes) {
    const Device& device = devices.at(route.device);
    if (route.is_default()) {
      continue;
    }
    if (!device.is_tunnel && !uplinks.contains(device.name)) {
      inside.insert(device.name);
      layout.local_networks.push_back(route.network);
      if (route.has_next_hop) {
        layout.routed_networks.push_back(route.network);
      }
    } else if (route.network.address().is_private() && (device.is_tunnel || route.has_next_hop)) {
      layout.remote_networks.push_back(route.network);  // by an uplink, as with IPsec's policies
    }
  }
  // A remote network wins, so a tunnel's route to all of 10.0.0.0/8 would take the LAN with it.
  for (std::size_t i = 0; i < layout.remote_networks.size();) {
    const Prefix remote = layout.remote_networks[i];
    const auto is_within = [&](const Prefix& local) {
      return remote.contains(local.address()) && remote.length() <= local.length();
    };
    if (std::ranges::none_of(layout.local_networks, is_within)) {
      ++i;
      continue;
    }
    layout.remote_networks.erase(layout.remote_networks.begin() + static_cast<std::ptrdiff_t>(i));
    if (std::ranges::count(layout.local_networks, remote) == 0) {
      layout.remote_networks.emplace_back(remote.address(), remote.length() + 1);
      layout.remote_networks.emplace_back(remote.last(), remote.length() + 1);
    }
  }
  layout.inside_links = {inside.begin(), inside.end()};
  for (auto* list : {&layout.local_networks, &layout.remote_networks, &layout.routed_networks}) {
    *list = NetworkList(*list).prefixes();
  }
  return layout;
}

}  // namespace mediatap
