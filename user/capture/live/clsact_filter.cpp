#include "capture/live/clsact_filter.hpp"

#include <fmt/core.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "capture/live/traffic_control.hpp"

namespace mediatap {
namespace {

constexpr __u32 kHandle = 0x6d746170;  // "mtap"
/// Lower runs earlier. A priority belongs to one kind of filter, so a taken one is passed over.
constexpr __u32 kLastPriority = 16;

/// Tells a running agent's filter from a dead one's: an abstract socket name is private to the
/// network namespace and goes with its process. The socket never listens.
Descriptor claim(const bpf_tc_hook& hook) {
  Descriptor socket(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  sockaddr_un name{.sun_family = AF_UNIX};
  fmt::format_to(&name.sun_path[1], "mediatap/clsact/{}/{}", hook.ifindex,
                 static_cast<int>(hook.attach_point));
  if (!socket || bind(socket.get(), reinterpret_cast<sockaddr*>(&name), sizeof(name)) != 0) {
    throw_errno(errno == EADDRINUSE ? "another mediatap is attached, and this kernel has no TCX"
                                    : "cannot claim the clsact filter");
  }
  return socket;
}

void detach(const bpf_tc_hook& hook, __u32 priority) {
  const bpf_tc_opts filter{.sz = sizeof(filter), .handle = kHandle, .priority = priority};
  bpf_tc_detach(&hook, &filter);
}

}  // namespace

ClsactFilter::ClsactFilter(int program, unsigned interface_index, Way way)
    : hook_{.sz = sizeof(hook_),
            .ifindex = static_cast<int>(interface_index),
            .attach_point = way == Way::kArriving ? BPF_TC_INGRESS : BPF_TC_EGRESS},
      claim_(claim(hook_)) {
  // That qdisc would take the filter, and run it on arriving packets.
  if (way == Way::kLeaving && ingress_qdisc(interface_index) == "ingress") {
    throw_errno("its ingress qdisc has no hook for leaving packets; replace it with clsact",
                EEXIST);
  }
  int result = bpf_tc_hook_create(&hook_);
  if (result != 0 && result != -EEXIST) {
    throw_errno("cannot add the clsact qdisc", -result);
  }
  for (__u32 priority = 1; priority <= kLastPriority; ++priority) {
    detach(hook_, priority);
  }
  for (priority_ = 1; priority_ <= kLastPriority; ++priority_) {
    bpf_tc_opts filter{
        .sz = sizeof(filter), .prog_fd = program, .handle = kHandle, .priority = priority_};
    result = bpf_tc_attach(&hook_, &filter);
    if (result == 0) {
      return;
    }
  }
  throw_errno("cannot add a clsact filter", -result);
}

bool ClsactFilter::is_in_place() const {
  bpf_tc_opts filter{.sz = sizeof(filter), .handle = kHandle, .priority = priority_};
  return bpf_tc_query(&hook_, &filter) == 0;
}

std::string_view ClsactFilter::weakness() const {
  return priority_ == 1 ? ""
                        : "another filter runs first, and what it gives a verdict on is not seen; "
                          "move it off priority 1";
}

ClsactFilter::~ClsactFilter() { detach(hook_, priority_); }

}  // namespace mediatap
