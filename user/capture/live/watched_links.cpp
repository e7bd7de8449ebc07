#include "capture/live/watched_links.hpp"

#include <fmt/ranges.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <spdlog/spdlog.h>
#include <sys/socket.h>

#include <algorithm>
#include <memory>
#include <stdexcept>
#include <utility>
#include <vector>

#include "capture/live/clsact_filter.hpp"
#include "capture/live/fallback.hpp"
#include "capture/live/packet_tap.hpp"
#include "capture/live/traffic_control.hpp"
#include "events/uplinks.hpp"

namespace mediatap {
namespace {

/// A packet that came in before the hooks were complete may still be on its way out this long.
constexpr Duration kTimeInGateway = 100ms;

/// The kernel counts such requests, and drops this one with its socket, even after a crash.
Descriptor make_promiscuous(const LinkInfo& link) {
  Descriptor socket(::socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0));
  const packet_mreq request{.mr_ifindex = static_cast<int>(link.index),
                            .mr_type = PACKET_MR_PROMISC};
  if (!socket ||
      setsockopt(socket.get(), SOL_PACKET, PACKET_ADD_MEMBERSHIP, &request, sizeof(request)) != 0) {
    throw_errno("cannot make it promiscuous (--mirror needs CAP_NET_RAW)");
  }
  return socket;
}

}  // namespace

/// XDP is never harmless on a link that carries traffic: a driver resets its queues to take it,
/// generic XDP turns GRO off, and on virtual devices it turns the peer's segmentation off.
HookChoice choose_hook(const LinkInfo& link, const WatchOptions& options) {
  if (!link.has_ethernet) {
    return {Hook::kTcIn, "the link has no Ethernet header, which XDP needs"};
  }
  if (options.hook != "auto") {
    return {options.hook == "xdp" ? Hook::kXdp : Hook::kTcIn, "as asked"};
  }
  if (link.has_xdp_program) {
    return {Hook::kTcIn, "another XDP program is attached"};
  }
  if (link.driver == "veth" || link.driver == "tun" || link.driver == "virtio_net") {
    return {Hook::kTcIn, "XDP would turn off this driver's offloads"};
  }
  if (!options.mirror) {
    return {Hook::kTcIn, "attaching XDP can interrupt the link"};
  }
  return {Hook::kXdp, "a mirror port carries nothing that XDP could disturb"};
}

WatchedLinks::WatchedLinks(WatchOptions options, KernelDatapath& datapath, const LiveClock& clock)
    : options_(std::move(options)), datapath_(datapath), clock_(clock) {
  const Offloads offloads = Offloads::read();
  std::vector<std::string> hows;
  for (const std::string& name : options_.interfaces) {
    const LinkInfo link = LinkInfo::require(name);
    Watch& watch = watches_.emplace_back(Watch{name});
    follow_offloads(watch, offloads, link.index);
    hows.push_back(attach(watch, link));
  }
  spdlog::info("watching {}", fmt::join(hows, "; "));
}

bool WatchedLinks::follow_offloads(Watch& watch, const Offloads& offloads, unsigned index) const {
  Offloads::Bypass bypass = options_.mirror ? Offloads::Bypass() : offloads.bypass_of(index);
  if (bypass.ports.size() >= MT_MAX_LINKS / options_.interfaces.size()) {
    bypass.ports.clear();
  }
  if (bypass.ports.empty() && !bypass.warning.empty() && bypass.warning != watch.bypass.warning) {
    spdlog::warn("{}: {}", watch.name, bypass.warning);
  }
  const bool has_changed = bypass.ports != watch.bypass.ports;
  watch.bypass = std::move(bypass);
  return has_changed;
}

std::string WatchedLinks::attach(Watch& watch, const LinkInfo& link) {
  const std::vector<std::string>& ports = watch.bypass.ports;
  std::string_view reason;
  try {
    std::vector<LinkInfo> devices{link};
    std::ranges::transform(ports, std::back_inserter(devices), LinkInfo::require);
    // A bridge's ports share its number, and so they count as one hook.
    for (const LinkInfo& device : devices) {
      watch.links.push_back(
          {to_unix_ns(Timestamp::max()), device.index, device.has_ethernet ? __u8{0} : __u8{1},
           static_cast<__u8>(&watch - watches_.data() + 1),
           uplink_named(options_.uplinks, watch.name), options_.mirror ? __u8{1} : __u8{0}});
    }
    publish_links();
    for (const LinkInfo& device : std::span(devices).subspan(ports.empty() ? 0 : 1)) {
      reason = attach_device(watch, device);
    }
  } catch (const std::exception& error) {
    detach(watch);
    throw std::runtime_error(fmt::format("{}: {}", link.name, error.what()));
  }
  for (const auto& attachment : watch.attachments) {
    if (const std::string_view weakness = attachment->weakness(); !weakness.empty()) {
      spdlog::warn("{}: {}", link.name, weakness);
    }
  }
  for (mt_link& one : watch.links) {
    one.since_ns = to_unix_ns(clock_.now() + kTimeInGateway);
  }
  publish_links();
  return fmt::format(
      "{}{}{} by {} in ({}){}", link.name, link.up ? "" : " (down)",
      ports.empty()
          ? ""
          : fmt::format(" at its ports {}, because of a flowtable,", fmt::join(ports, ", ")),
      watch.attachments.front()->mechanism(), reason,
      options_.mirror ? ", promiscuous"
                      : fmt::format(" and {} out", watch.attachments.back()->mechanism()));
}

std::string_view WatchedLinks::attach_device(Watch& watch, const LinkInfo& device) {
  auto [hook, reason] = choose_hook(device, options_);
  std::vector<Way> ways;
  if (hook != Hook::kXdp || !try_xdp(watch, device, reason)) {
    ways.push_back(Way::kArriving);
  }
  if (options_.mirror) {
    watch.promiscuous = make_promiscuous(device);
  } else {
    ways.push_back(Way::kLeaving);
  }
  if (!datapath_.is_without_tcx()) {
    for (const Way way : ways) {
      watch.attachments.push_back(attach_tcx(tc_program(way), device.index, way));
    }
  } else if (!ways.empty()) {
    attach_without_tcx(watch, device, ways);
  }
  return reason;
}

bool WatchedLinks::try_xdp(Watch& watch, const LinkInfo& device, std::string_view& reason) {
  const bool automatic = options_.hook == "auto";
  try {
    watch.attachments.push_back(attach_xdp(datapath_.program(Hook::kXdp), device.index,
                                           automatic ? XdpMode::kDriverOnly : XdpMode::kAny));
    return true;
  } catch (const std::system_error&) {
    if (!automatic) {
      throw;
    }
    reason = "the driver has no XDP for this link";
    return false;
  }
}

void WatchedLinks::attach_without_tcx(Watch& watch, const LinkInfo& device,
                                      std::span<const Way> ways) {
  const Fallback fallback =
      choose_fallback(options_, ingress_qdisc(device.index), PacketTap::is_allowed());
  switch (fallback.kind) {
    case Fallback::Kind::kNone:
      throw std::runtime_error(std::string(fallback.explanation));
    case Fallback::Kind::kClsact:
      for (const Way way : ways) {
        watch.attachments.push_back(
            std::make_unique<ClsactFilter>(tc_program(way), device.index, way));
      }
      break;
    case Fallback::Kind::kPacketTap:
      watch.attachments.push_back(std::make_unique<PacketTap>(
          datapath_.program(ways.front() == Way::kArriving ? Hook::kTap : Hook::kTapOut),
          device.index));
      // Earlier releases left one behind whenever they stopped.
      if (remove_empty_clsact(device.index)) {
        spdlog::info("{}: removed an empty clsact qdisc, beside which SQM cannot start",
                     device.name);
      }
      break;
  }
  spdlog::log(fallback.blocks_shaper ? spdlog::level::warn : spdlog::level::info, "{}: {}",
              device.name, fallback.explanation);
}

int WatchedLinks::tc_program(Way way) const {
  return datapath_.program(way == Way::kArriving ? Hook::kTcIn : Hook::kTcOut);
}

void WatchedLinks::detach(Watch& watch) {
  watch.attachments.clear();
  watch.promiscuous = {};
  watch.links.clear();
  publish_links();
}

void WatchedLinks::publish_links() {
  std::vector<mt_link> links;
  for (const Watch& watch : watches_) {
    links.insert(links.end(), watch.links.begin(), watch.links.end());
  }
  datapath_.set_links(links);
}

/// A link that merely goes down keeps its programs. So does one that is renamed or moved to another
/// namespace, but that is no longer the link that was asked for.
bool WatchedLinks::Watch::is_lost() const {
  return !attachments.empty() && (LinkInfo::has_lost_name(links.front().index, name) ||
                                  !std::ranges::all_of(attachments, &Attachment::is_in_place));
}

void WatchedLinks::maintain() {
  const Offloads offloads = Offloads::read();
  for (Watch& watch : watches_) {
    if (follow_offloads(watch, offloads, if_nametoindex(watch.name.c_str()))) {
      has_missed_ = true;
      detach(watch);
    }
    if (watch.is_lost()) {
      spdlog::warn("{} has gone, or its hooks have; waiting for it", watch.name);
      watch.is_blind = !LinkInfo::has_lost_name(watch.links.front().index, watch.name);
      detach(watch);
    }
    has_missed_ |= watch.is_blind;
    const auto link = watch.attachments.empty() ? LinkInfo::find(watch.name) : std::nullopt;
    try {
      if (link) {
        spdlog::info("again watching {}", attach(watch, *link));
        watch.is_blind = false;
        watch.last_error.clear();
      }
    } catch (const std::exception& error) {
      if (error.what() != std::exchange(watch.last_error, error.what())) {
        spdlog::warn("{}", error.what());
      }
    }
  }
}

bool WatchedLinks::poll() {
  datapath_.drain();
  return !std::exchange(has_missed_, false);
}

/// The small ring holds this long of 700,000 media packets a second, and the full one of 2 million.
Duration WatchedLinks::patience() const { return datapath_.has_small_ring() ? 10ms : 50ms; }

bool WatchedLinks::is_bypassed() const {
  return std::ranges::any_of(watches_, [](const Watch& watch) {
    return !watch.bypass.warning.empty() && watch.bypass.ports.empty();
  });
}

void WatchedLinks::stop() {
  watches_.clear();
  datapath_.drain();
}

void WatchedLinks::describe(StatsEvent& stats) const {
  stats.links_attached = static_cast<Count>(std::ranges::count_if(
      watches_, [](const Watch& watch) { return !watch.attachments.empty(); }));
}

}  // namespace mediatap
