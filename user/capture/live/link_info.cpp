#include "capture/live/link_info.hpp"

#include <bpf/libbpf.h>
#include <fmt/ranges.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <sys/ioctl.h>

#include <cerrno>
#include <memory>
#include <stdexcept>
#include <vector>

#include "mediatap/descriptor.hpp"

namespace mediatap {

std::optional<LinkInfo> LinkInfo::find(const std::string& name) {
  LinkInfo link{name, if_nametoindex(name.c_str())};
  if (link.index == 0) {
    return std::nullopt;
  }
  // What a driver does not answer stays zero.
  const Descriptor socket(::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  const auto ask = [&](unsigned long command, void* data = nullptr) {
    ifreq request{};
    name.copy(request.ifr_name, IFNAMSIZ - 1);
    request.ifr_data = static_cast<char*>(data);
    return ioctl(socket.get(), command, &request) == 0 ? request : ifreq{};
  };
  const int state = ask(SIOCGIFFLAGS).ifr_flags;
  link.up = (state & IFF_UP) != 0;
  link.has_carrier = (state & IFF_RUNNING) != 0;
  const int type = ask(SIOCGIFHWADDR).ifr_hwaddr.sa_family;
  link.has_ethernet = type == ARPHRD_ETHER || type == ARPHRD_LOOPBACK;
  link.mtu = ask(SIOCGIFMTU).ifr_mtu;

  ethtool_drvinfo driver{.cmd = ETHTOOL_GDRVINFO};
  ethtool_value gro{.cmd = ETHTOOL_GGRO};
  ethtool_value flags{.cmd = ETHTOOL_GFLAGS};
  ask(SIOCETHTOOL, &driver);
  ask(SIOCETHTOOL, &gro);
  ask(SIOCETHTOOL, &flags);
  link.driver = driver.driver;
  link.gro = gro.data != 0;
  link.lro = (flags.data & ETH_FLAG_LRO) != 0;

  LIBBPF_OPTS(bpf_xdp_query_opts, xdp);
  link.has_xdp_program =
      bpf_xdp_query(static_cast<int>(link.index), 0, &xdp) == 0 && xdp.attach_mode != 0;
  return link;
}

LinkInfo LinkInfo::require(const std::string& name) {
  if (auto link = find(name)) {
    return *std::move(link);
  }
  throw std::runtime_error(fmt::format("there is no interface named {}; there are {}", name,
                                       fmt::join(all_names(), ", ")));
}

bool LinkInfo::has_lost_name(unsigned index, const std::string& name) {
  const unsigned now = if_nametoindex(name.c_str());
  return now != index && (now != 0 || errno == ENODEV);
}

std::vector<std::string> LinkInfo::all_names() {
  using Entry = struct if_nameindex;
  const std::unique_ptr<Entry, void (*)(Entry*)> list(if_nameindex(), if_freenameindex);
  std::vector<std::string> names;
  for (const Entry* entry = list.get(); entry != nullptr && entry->if_index != 0; ++entry) {
    names.emplace_back(entry->if_name);
  }
  return names;
}

}  // namespace mediatap
