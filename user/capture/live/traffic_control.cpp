#include "capture/live/traffic_control.hpp"

#include <linux/pkt_cls.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>

#include "capture/live/netlink.hpp"

namespace mediatap {
namespace {

void with_ingress_qdisc(unsigned interface_index, auto&& take) {
  const tcmsg question{.tcm_ifindex = static_cast<int>(interface_index)};
  netlink_dump(NETLINK_ROUTE, RTM_GETQDISC, question, [&](const tcmsg& qdisc, Attributes rest) {
    if (qdisc.tcm_ifindex == question.tcm_ifindex && qdisc.tcm_parent == TC_H_INGRESS) {
      take(rest);
    }
  });
}

}  // namespace

std::string ingress_qdisc(unsigned interface_index) {
  std::string kind;
  with_ingress_qdisc(interface_index, [&](Attributes qdisc) { kind = qdisc.text(TCA_KIND); });
  return kind;
}

bool shares_filters(unsigned interface_index) {
  bool shares = false;
  with_ingress_qdisc(interface_index, [&](Attributes qdisc) {
    shares = qdisc.u32(TCA_INGRESS_BLOCK) != 0 || qdisc.u32(TCA_EGRESS_BLOCK) != 0;
  });
  return shares;
}

std::vector<Filter> filters_of(unsigned interface_index, Way way) {
  const tcmsg question{
      .tcm_ifindex = static_cast<int>(interface_index),
      .tcm_parent =
          TC_H_MAKE(TC_H_CLSACT, way == Way::kArriving ? TC_H_MIN_INGRESS : TC_H_MIN_EGRESS)};
  std::vector<Filter> filters;
  netlink_dump(NETLINK_ROUTE, RTM_GETTFILTER, question, [&](const tcmsg& filter, Attributes rest) {
    // Each priority is listed once without a handle, and then with its filters.
    if (filter.tcm_handle != 0) {
      const bool is_bpf = rest.text(TCA_KIND) == "bpf";
      filters.push_back({TC_H_MAJ(filter.tcm_info) >> 16, filter.tcm_handle,
                         is_bpf ? rest.nested(TCA_OPTIONS).text(TCA_BPF_NAME) : ""});
    }
  });
  return filters;
}

}  // namespace mediatap
