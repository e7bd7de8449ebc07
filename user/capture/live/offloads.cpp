#include "capture/live/offloads.hpp"

#include <fmt/core.h>
#include <linux/netfilter/nf_tables.h>
#include <linux/netfilter/nfnetlink.h>
#include <linux/rtnetlink.h>

#include <algorithm>
#include <system_error>

#include "capture/live/netlink.hpp"

namespace mediatap {
namespace {

using Devices = std::map<unsigned, Offloads::Device>;

/// By the name of each of their devices.
std::map<std::string, Offloads::Device> read_flowtables() {
  std::map<std::string, Offloads::Device> members;
  netlink_dump(NETLINK_NETFILTER, NFNL_SUBSYS_NFTABLES << 8 | NFT_MSG_GETFLOWTABLE, nfgenmsg{},
               [&](const nfgenmsg& /*header*/, Attributes table) {
                 const Attributes list =
                     table.nested(NFTA_FLOWTABLE_HOOK).nested(NFTA_FLOWTABLE_HOOK_DEVS);
                 for (const ByteView name : list.all(NFTA_DEVICE_NAME)) {
                   Offloads::Device& member = members[Attributes::text_of(name)];
                   member.flowtable = table.text(NFTA_FLOWTABLE_NAME);
                   member.in_hardware |=
                       (table.first(NFTA_FLOWTABLE_FLAGS).u32(0) & NFT_FLOWTABLE_HW_OFFLOAD) != 0;
                 }
               });
  return members;
}

/// The device itself comes first. Nothing says what PPP runs on, so that may be any device.
std::vector<unsigned> stack_under(const Devices& devices, unsigned top) {
  std::vector<unsigned> stack{top};
  for (std::size_t i = 0; i < stack.size(); ++i) {
    const Offloads::Device& upper = devices.at(stack[i]);
    for (const auto& [index, device] : devices) {
      const bool is_under = (upper.kind == "bridge" && device.master == stack[i]) ||
                            (upper.kind == "vlan" && upper.parent == index) || upper.kind == "ppp";
      if (is_under && std::ranges::count(stack, index) == 0) {
        stack.push_back(index);
      }
    }
  }
  return stack;
}

}  // namespace

Offloads Offloads::read() {
  // Each question that a kernel without nftables refuses makes it look for the module again.
  static bool is_refused = false;
  Offloads offloads;
  try {
    auto members = is_refused ? decltype(read_flowtables())() : read_flowtables();
    if (members.empty()) {
      return offloads;
    }
    netlink_dump(
        NETLINK_ROUTE, RTM_GETLINK, ifinfomsg{}, [&](const ifinfomsg& link, Attributes rest) {
          Device& device = offloads.devices[link.ifi_index] = members[rest.text(IFLA_IFNAME)];
          device.master = rest.u32(IFLA_MASTER);
          device.parent = rest.u32(IFLA_LINK);
          device.name = rest.text(IFLA_IFNAME);
          device.kind = rest.nested(IFLA_LINKINFO).text(IFLA_INFO_KIND);
        });
  } catch (const std::system_error& error) {
    is_refused = error.code().value() == EINVAL || error.code().value() == EPROTONOSUPPORT;
  }
  return offloads;
}

Offloads::Bypass Offloads::bypass_of(unsigned index) const {
  Bypass bypass;
  if (!devices.contains(index)) {
    return bypass;
  }
  bool ports_see_all = devices.at(index).kind == "bridge";
  for (const unsigned lower : stack_under(devices, index)) {
    const Device& device = devices.at(lower);
    if (device.in_hardware) {
      return {
          fmt::format("the flowtable {} forwards in hardware, where no hook sees it; remove its "
                      "\"flags offload\", or keep UDP out of it",
                      device.flowtable)};
    }
    if (lower != index && !device.flowtable.empty()) {
      bypass.warning =
          fmt::format("the flowtable {} forwards past it; watch the device under it, such as {}",
                      device.flowtable, device.name);
      ports_see_all &= device.master == index;
    }
    if (device.master == index) {
      bypass.ports.push_back(device.name);
    }
  }
  if (bypass.warning.empty() || !ports_see_all) {
    bypass.ports.clear();
  }
  return bypass;
}

}  // namespace mediatap
