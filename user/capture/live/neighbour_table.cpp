#include "capture/live/neighbour_table.hpp"

#include <linux/neighbour.h>
#include <linux/rtnetlink.h>
#include <sys/socket.h>

#include "capture/live/netlink.hpp"

namespace mediatap {

NeighbourTable NeighbourTable::read() {
  NeighbourTable table;
  const auto add = [&](const ndmsg& entry, const Attributes& attributes) {
    const ByteView address = attributes.first(NDA_DST);
    // The kernel leaves this out while the host has not answered.
    const ByteView link_address = attributes.first(NDA_LLADDR);
    MacAddress mac{};
    if ((address.size() != 4 && address.size() != 16) || link_address.size() != mac.size()) {
      return;
    }
    std::ranges::copy(link_address.bytes(), mac.begin());
    Maybe<MacAddress>& known =
        table.macs_.try_emplace(Address::from_bytes(address.bytes()), mac).first->second;
    if (known != mac || (entry.ndm_flags & NTF_ROUTER) != 0) {
      known.reset();
    }
  };
  netlink_dump(NETLINK_ROUTE, RTM_GETNEIGH, ndmsg{.ndm_family = AF_UNSPEC}, add);
  return table;
}

Maybe<MacAddress> NeighbourTable::mac_of(const Address& address) const {
  const auto found = macs_.find(address);
  return found == macs_.end() ? std::nullopt : found->second;
}

}  // namespace mediatap
