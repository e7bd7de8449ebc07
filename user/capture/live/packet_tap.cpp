#include "capture/live/packet_tap.hpp"

#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <netinet/in.h>
#include <sys/socket.h>

namespace mediatap {
namespace {

/// Without a protocol it gets nothing until it is bound, by when it has its filter.
Descriptor open_packet_socket() {
  return Descriptor(socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0));
}

}  // namespace

bool PacketTap::is_allowed() { return static_cast<bool>(open_packet_socket()); }

PacketTap::PacketTap(int program, unsigned interface_index) : socket_(open_packet_socket()) {
  const sockaddr_ll link{.sll_family = AF_PACKET,
                         .sll_protocol = htons(ETH_P_ALL),
                         .sll_ifindex = static_cast<int>(interface_index)};
  if (!socket_ ||
      setsockopt(socket_.get(), SOL_SOCKET, SO_ATTACH_BPF, &program, sizeof(program)) != 0 ||
      bind(socket_.get(), reinterpret_cast<const sockaddr*>(&link), sizeof(link)) != 0) {
    throw_errno("cannot attach to a packet socket");
  }
}

/// The kernel unbinds the socket when its interface goes, but not when that only goes down.
bool PacketTap::is_in_place() const {
  sockaddr_ll link{};
  socklen_t size = sizeof(link);
  return getsockname(socket_.get(), reinterpret_cast<sockaddr*>(&link), &size) == 0 &&
         link.sll_ifindex > 0;
}

}  // namespace mediatap
