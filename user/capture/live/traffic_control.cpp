#include "capture/live/traffic_control.hpp"

#include <libmnl/libmnl.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>

#include <algorithm>
#include <memory>
#include <vector>

#include "mediatap/descriptor.hpp"

namespace mediatap {
namespace {

struct Object {
  tcmsg header;
  std::string kind;
};

int collect(const nlmsghdr* message, void* objects) {
  Object object{*static_cast<const tcmsg*>(mnl_nlmsg_get_payload(message))};
  mnl_attr_parse(
      message, sizeof(tcmsg),
      [](const nlattr* attribute, void* kind) -> int {
        if (mnl_attr_get_type(attribute) == TCA_KIND) {
          *static_cast<std::string*>(kind) = mnl_attr_get_str(attribute);
        }
        return MNL_CB_OK;
      },
      &object.kind);
  static_cast<std::vector<Object>*>(objects)->push_back(object);
  return MNL_CB_OK;
}

std::vector<Object> dump(std::uint16_t type, unsigned interface_index, __u32 parent) {
  const std::unique_ptr<mnl_socket, int (*)(mnl_socket*)> socket(mnl_socket_open(NETLINK_ROUTE),
                                                                 mnl_socket_close);
  constexpr std::size_t kLargestDumpPart = 32768;
  std::vector<char> buffer(kLargestDumpPart);
  nlmsghdr* request = mnl_nlmsg_put_header(buffer.data());
  request->nlmsg_type = type;
  request->nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP;
  *static_cast<tcmsg*>(mnl_nlmsg_put_extra_header(request, sizeof(tcmsg))) = {
      .tcm_ifindex = static_cast<int>(interface_index), .tcm_parent = parent};
  if (!socket || mnl_socket_sendto(socket.get(), request, request->nlmsg_len) < 0) {
    throw_errno("cannot ask the kernel about traffic control");
  }
  std::vector<Object> objects;
  ssize_t size = 0;
  do {
    size = mnl_socket_recvfrom(socket.get(), buffer.data(), buffer.size());
  } while (size > 0 && mnl_cb_run(buffer.data(), static_cast<std::size_t>(size), 0, 0, collect,
                                  &objects) > MNL_CB_STOP);
  return objects;
}

}  // namespace

std::string ingress_qdisc(unsigned interface_index) {
  for (const auto& [header, kind] : dump(RTM_GETQDISC, interface_index, 0)) {
    if (header.tcm_ifindex == static_cast<int>(interface_index) &&
        header.tcm_parent == TC_H_INGRESS) {
      return kind;
    }
  }
  return "";
}

std::size_t count_filters(unsigned interface_index, Way way) {
  const __u32 parent =
      TC_H_MAKE(TC_H_CLSACT, way == Way::kArriving ? TC_H_MIN_INGRESS : TC_H_MIN_EGRESS);
  // Each priority is listed once without a handle, and then with its filters.
  return static_cast<std::size_t>(
      std::ranges::count_if(dump(RTM_GETTFILTER, interface_index, parent),
                            [](const Object& filter) { return filter.header.tcm_handle != 0; }));
}

}  // namespace mediatap
