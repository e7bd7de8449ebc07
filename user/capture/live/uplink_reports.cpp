#include "capture/live/uplink_reports.hpp"

#include <linux/gen_stats.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <spdlog/spdlog.h>

#include <map>
#include <system_error>

#include "capture/live/netlink.hpp"

namespace mediatap {
namespace {

using Kind = QueueCounters::Kind;

struct Device {
  std::string name;
  bool has_carrier = false;
  bool is_ifb = false;
  Kind kind = Kind::kShared;
  Maybe<QueueCounters> root;
};

/// A qdisc that is not known here counts as fair, and so is never blamed.
Kind kind_of(Text qdisc) {
  const auto is_among = [=](std::initializer_list<Text> names) {
    return std::ranges::count(names, qdisc) > 0;
  };
  if (is_among({"tbf", "pfifo", "bfifo", "netem"})) {
    return Kind::kShared;
  }
  return is_among({"htb", "hfsc", "prio", "pfifo_fast", "mq", "red"}) ? Kind::kClasses
                                                                      : Kind::kFair;
}

template <class Counters>
Counters counters_in(ByteView value) {
  Counters counters{};
  std::ranges::copy(value.first(sizeof(counters)).bytes(),
                    reinterpret_cast<std::uint8_t*>(&counters));
  return counters;
}

std::map<int, Device> read_devices() {
  std::map<int, Device> devices;
  netlink_dump(
      NETLINK_ROUTE, RTM_GETLINK, ifinfomsg{}, [&](const ifinfomsg& link, Attributes rest) {
        devices[link.ifi_index] = {rest.text(IFLA_IFNAME), (link.ifi_flags & IFF_RUNNING) != 0,
                                   rest.nested(IFLA_LINKINFO).text(IFLA_INFO_KIND) == "ifb"};
      });
  netlink_dump(NETLINK_ROUTE, RTM_GETQDISC, tcmsg{}, [&](const tcmsg& qdisc, Attributes rest) {
    if (qdisc.tcm_parent == TC_H_INGRESS) {
      return;
    }
    Device& device = devices[qdisc.tcm_ifindex];
    device.kind = std::max(device.kind, kind_of(rest.text(TCA_KIND)));
    if (qdisc.tcm_parent == TC_H_ROOT) {  // its counters include those of the queues below it
      const Attributes all = rest.nested(TCA_STATS2);
      const auto sent = counters_in<gnet_stats_basic>(all.first(TCA_STATS_BASIC));
      const auto queue = counters_in<gnet_stats_queue>(all.first(TCA_STATS_QUEUE));
      device.root = {Kind::kFair, sent.bytes, sent.packets, queue.drops, queue.backlog};
    }
  });
  return devices;
}

}  // namespace

std::vector<UplinkReport> read_uplink_reports(const std::vector<std::string>& uplinks,
                                              Timestamp now) {
  std::map<int, Device> devices;
  try {
    devices = read_devices();
  } catch (const std::system_error& error) {
    spdlog::debug("{}", error.what());
    return {};
  }
  Count dropped_between_hooks = 0;
  for (const auto& [index, device] : devices) {
    dropped_between_hooks += device.is_ifb && device.root ? device.root->dropped : 0;
  }
  std::vector<UplinkReport> reports;
  for (const std::string& name : uplinks) {
    UplinkReport& report =
        reports.emplace_back(UplinkReport{.uplink = uplink_named(uplinks, name),
                                          .time = now,
                                          .dropped_between_hooks = dropped_between_hooks});
    for (const auto& [index, device] : devices) {
      if (device.name == name && device.root) {
        report.queue = device.root;
        report.queue->kind = device.kind;
      }
      report.has_carrier |= device.name == name && device.has_carrier;
    }
  }
  return reports;
}

}  // namespace mediatap
