#include "capture/live/clsact_filter.hpp"

#include <bpf/libbpf.h>
#include <fmt/core.h>
#include <net/if.h>
#include <spdlog/spdlog.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "capture/live/link_info.hpp"
#include "capture/live/traffic_control.hpp"

namespace mediatap {
namespace {

constexpr __u32 kFirstHandle = 0x6d746170;  // "mtap"
constexpr __u32 kMostAgents = 16;
/// Lower runs earlier. A priority belongs to one kind of filter, so a taken one is passed over.
constexpr __u32 kLastPriority = 16;

bpf_tc_attach_point point_of(Way way) {
  return way == Way::kArriving ? BPF_TC_INGRESS : BPF_TC_EGRESS;
}

/// Empty if a running agent has this handle. An abstract socket name is private to the network
/// namespace and goes with its process. The socket never listens. Release 0.1.0 claims the first
/// handle in the same way.
Descriptor claim(unsigned index, Way way, __u32 handle) {
  Descriptor socket(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  sockaddr_un name{.sun_family = AF_UNIX};
  fmt::format_to(&name.sun_path[1], "mediatap/clsact/{}/{}{}", index,
                 static_cast<int>(point_of(way)),
                 handle == kFirstHandle ? "" : fmt::format("/{}", handle - kFirstHandle));
  if (socket && bind(socket.get(), reinterpret_cast<sockaddr*>(&name), sizeof(name)) == 0) {
    return socket;
  }
  if (errno != EADDRINUSE) {
    throw_errno("cannot claim a clsact filter");
  }
  return {};
}

/// Runs one of libbpf's three operations on a filter.
int apply(auto operation, unsigned index, Way way, const Filter& which, int program = 0) {
  LIBBPF_OPTS(bpf_tc_hook, hook, .ifindex = static_cast<int>(index), .attach_point = point_of(way));
  LIBBPF_OPTS(bpf_tc_opts, filter, .prog_fd = program, .handle = which.handle,
              .priority = which.priority);
  return operation(&hook, &filter);
}

bool is_ours(const Filter& filter) {
  return filter.handle - kFirstHandle < kMostAgents && filter.program.starts_with("mediatap_");
}

/// The caller has claimed the handle.
std::size_t remove_with_handle(unsigned index, Way way, __u32 handle) {
  std::size_t removed = 0;
  for (const Filter& filter : filters_of(index, way)) {
    if (filter.handle == handle && is_ours(filter)) {
      if (const int result = apply(bpf_tc_detach, index, way, filter); result != 0) {
        throw_errno("cannot remove a dead agent's clsact filter", -result);
      }
      ++removed;
    }
  }
  return removed;
}

}  // namespace

ClsactFilter::ClsactFilter(int program, unsigned interface_index, Way way)
    : interface_index_(interface_index), way_(way), handle_(kFirstHandle) {
  // That qdisc would take the filter, and run it on arriving packets.
  if (way == Way::kLeaving && ingress_qdisc(interface_index) == "ingress") {
    throw_errno("its ingress qdisc has no hook for leaving packets", EEXIST);
  }
  while (!(claim_ = claim(interface_index, way, handle_))) {
    if (++handle_ == kFirstHandle + kMostAgents) {
      throw_errno(fmt::format("{} agents watch it already; stop one", kMostAgents), EBUSY);
    }
  }
  LIBBPF_OPTS(bpf_tc_hook, hook, .ifindex = static_cast<int>(interface_index),
              .attach_point = point_of(way));
  int result = bpf_tc_hook_create(&hook);
  if (result != 0 && result != -EEXIST) {
    throw_errno("cannot add the clsact qdisc", -result);
  }
  remove_with_handle(interface_index, way, handle_);
  for (priority_ = 1; priority_ <= kLastPriority; ++priority_) {
    result = apply(bpf_tc_attach, interface_index, way, {priority_, handle_}, program);
    if (result == 0) {
      return;
    }
  }
  throw_errno("cannot add a clsact filter", -result);
}

bool ClsactFilter::is_in_place() const {
  return apply(bpf_tc_query, interface_index_, way_, {priority_, handle_}) == 0;
}

std::string_view ClsactFilter::weakness() const {
  return priority_ == 1 ? ""
                        : "another filter runs first, and what it gives a verdict on is not seen; "
                          "move it off priority 1";
}

ClsactFilter::~ClsactFilter() {
  apply(bpf_tc_detach, interface_index_, way_, {priority_, handle_});
  try {
    remove_empty_clsact(interface_index_);
  } catch (const std::exception& error) {
    spdlog::warn("a clsact qdisc may be left: {}", error.what());
  }
}

bool has_empty_clsact(unsigned interface_index) {
  return ingress_qdisc(interface_index) == "clsact" && !shares_filters(interface_index) &&
         filters_of(interface_index, Way::kArriving).empty() &&
         filters_of(interface_index, Way::kLeaving).empty();
}

/// The kernel cannot test and remove in one step, so a filter that is added in that instant is
/// lost.
bool remove_empty_clsact(unsigned interface_index) {
  LIBBPF_OPTS(bpf_tc_hook, hook, .ifindex = static_cast<int>(interface_index));
  // NOLINTNEXTLINE(clang-analyzer-optin.core.EnumCastOutOfRange): libbpf's name for the qdisc
  hook.attach_point = static_cast<bpf_tc_attach_point>(BPF_TC_INGRESS | BPF_TC_EGRESS);
  return has_empty_clsact(interface_index) && bpf_tc_hook_destroy(&hook) == 0;
}

std::size_t remove_stale_filters() {
  std::size_t removed = 0;
  for (const std::string& name : LinkInfo::all_names()) {
    const unsigned index = if_nametoindex(name.c_str());
    const std::size_t before = removed;
    for (const Way way : {Way::kArriving, Way::kLeaving}) {
      for (const Filter& filter : filters_of(index, way)) {
        if (const Descriptor held =
                is_ours(filter) ? claim(index, way, filter.handle) : Descriptor()) {
          removed += remove_with_handle(index, way, filter.handle);
        }
      }
    }
    if (removed > before) {
      remove_empty_clsact(index);
    }
  }
  return removed;
}

}  // namespace mediatap
