#include "simulate/sender.hpp"

#include <netinet/in.h>
#include <sys/socket.h>

#include <cstring>
#include <thread>

namespace mediatap::sim {
namespace {

class SocketAddress {
 public:
  explicit SocketAddress(const Address& address) {
    const Bytes bytes = address.bytes();
    storage_.sin6_family = address.is_ipv4() ? AF_INET : AF_INET6;
    void* field = &storage_.sin6_addr;
    if (address.is_ipv4()) {
      field = &reinterpret_cast<sockaddr_in*>(&storage_)->sin_addr;
    }
    std::memcpy(field, bytes.data(), bytes.size());
  }

  int family() const { return storage_.sin6_family; }
  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&storage_); }
  static constexpr socklen_t kSize = sizeof(sockaddr_in6);

 private:
  sockaddr_in6 storage_{};
};

Descriptor raw_socket(int family, const std::string& interface) {
  Descriptor raw(socket(family, SOCK_RAW | SOCK_CLOEXEC, IPPROTO_RAW));
  if (!raw) {
    throw_errno("cannot open a raw socket (sending needs root or CAP_NET_RAW)");
  }
  if (setsockopt(raw.get(), SOL_SOCKET, SO_BINDTODEVICE, interface.c_str(),
                 static_cast<socklen_t>(interface.size())) != 0) {
    throw_errno("cannot send on " + interface);
  }
  return raw;
}

}  // namespace

Sender::Sender(const std::string& interface)
    : ipv4_(raw_socket(AF_INET, interface)), ipv6_(raw_socket(AF_INET6, interface)) {}

void Sender::send(Timestamp time, Bytes frame) {
  const Bytes packet = frame.subspan(14);
  const bool ipv4 = packet[0] >> 4 == 4;
  const Bytes addresses = ipv4 ? packet.subspan(12, 8) : packet.subspan(8, 32);
  if (!is_own(Address::from_bytes(addresses.first(addresses.size() / 2)))) {
    return;
  }
  const SocketAddress to(Address::from_bytes(addresses.last(addresses.size() / 2)));
  std::this_thread::sleep_until(time);
  // EPERM is a firewall rule's drop, and ENOBUFS a full queue: both are loss, as on any network.
  if (sendto((ipv4 ? ipv4_ : ipv6_).get(), packet.data(), packet.size(), 0, to.get(),
             SocketAddress::kSize) < 0 &&
      errno != EPERM && errno != ENOBUFS) {
    throw_errno("cannot send a simulated packet");
  }
  ++packets_sent_;
}

bool Sender::is_own(const Address& address) {
  const auto [entry, is_new] = own_.try_emplace(address);
  if (is_new) {
    const SocketAddress local(address);
    const Descriptor probe(socket(local.family(), SOCK_DGRAM | SOCK_CLOEXEC, 0));
    entry->second = probe && bind(probe.get(), local.get(), SocketAddress::kSize) == 0;
  }
  return entry->second;
}

}  // namespace mediatap::sim
