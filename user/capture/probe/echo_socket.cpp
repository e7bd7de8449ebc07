#include "capture/probe/echo_socket.hpp"

#include <net/if.h>
#include <netinet/icmp6.h>
#include <netinet/ip_icmp.h>
#include <sys/socket.h>

#include <algorithm>
#include <cstring>
#include <random>

#include "mediatap/byte_view.hpp"
#include "mediatap/checksum.hpp"

namespace mediatap {
namespace {

constexpr std::size_t kIcmpSize = 8;
constexpr std::size_t kIpv6Size = 40;
/// So that a flood of others' ICMP cannot hold the agent up.
constexpr int kMostPerCall = 256;

struct Version {
  int family;
  int protocol;
  int level;
  int ttl_option;
  int mark_option;
  std::uint8_t request;
  std::uint8_t reply;
  std::uint8_t expired;
};

constexpr Version kIpv4{AF_INET, IPPROTO_ICMP, IPPROTO_IP,     IP_TTL,
                        IP_TOS,  ICMP_ECHO,    ICMP_ECHOREPLY, ICMP_TIME_EXCEEDED};
constexpr Version kIpv6{AF_INET6,    IPPROTO_ICMPV6,     IPPROTO_IPV6,     IPV6_UNICAST_HOPS,
                        IPV6_TCLASS, ICMP6_ECHO_REQUEST, ICMP6_ECHO_REPLY, ICMP6_TIME_EXCEEDED};

union SocketAddress {
  sockaddr_in6 v6;
  sockaddr_in v4;
};

bool set_option(const Descriptor& socket, int level, int name, int value) {
  return setsockopt(socket.get(), level, name, &value, sizeof(value)) == 0;
}

ByteView behind_ipv4(ByteView packet) { return packet.from(std::size_t{4} * (packet.u8(0) & 0xf)); }

/// The kernel's stamp is by the system's clock, which may have been set since.
Duration time_in_socket(msghdr& message) {
  const cmsghdr* stamp = CMSG_FIRSTHDR(&message);
  if (stamp == nullptr || stamp->cmsg_type != SCM_TIMESTAMPNS) {
    return {};
  }
  timespec time{};
  std::memcpy(&time, CMSG_DATA(stamp), sizeof(time));
  const Duration waited =
      std::chrono::system_clock::now() - Timestamp(time.tv_sec * 1s + time.tv_nsec * 1ns);
  return std::max<Duration>(waited, 0s);
}

}  // namespace

EchoSocket::EchoSocket(const std::string& interface, bool is_ipv4)
    : is_ipv4_(is_ipv4),
      interface_index_(if_nametoindex(interface.c_str())),
      identifier_(static_cast<std::uint16_t>(std::random_device()())) {
  const Version& version = is_ipv4 ? kIpv4 : kIpv6;
  socket_ =
      Descriptor(socket(version.family, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, version.protocol));
  if (!socket_ || !set_option(socket_, SOL_SOCKET, SO_TIMESTAMPNS, 1) ||
      setsockopt(socket_.get(), SOL_SOCKET, SO_BINDTODEVICE, interface.data(),
                 static_cast<socklen_t>(interface.size())) != 0) {
    throw_errno("cannot probe through " + interface + " (--probe needs CAP_NET_RAW)");
  }
}

bool EchoSocket::send(const Echo& echo) const {
  const Version& version = is_ipv4_ ? kIpv4 : kIpv6;
  std::array<std::uint8_t, kIcmpSize> packet{version.request};
  const auto put = [&](std::size_t at, std::uint16_t value) {
    packet.at(at) = static_cast<std::uint8_t>(value >> 8);
    packet.at(at + 1) = static_cast<std::uint8_t>(value);
  };
  put(4, identifier_);
  put(6, echo.number);
  SocketAddress to{};
  if (is_ipv4_) {
    put(2, internet_checksum({packet}));  // the kernel adds that of ICMPv6
    to.v4 = {.sin_family = AF_INET};
    std::memcpy(&to.v4.sin_addr, echo.to.bytes().data(), sizeof(to.v4.sin_addr));
  } else {
    to.v6 = {.sin6_family = AF_INET6, .sin6_scope_id = interface_index_};
    std::memcpy(&to.v6.sin6_addr, echo.to.bytes().data(), sizeof(to.v6.sin6_addr));
  }
  return set_option(socket_, version.level, version.ttl_option, echo.ttl) &&
         set_option(socket_, version.level, version.mark_option, echo.dscp << 2) &&
         sendto(socket_.get(), packet.data(), packet.size(), 0,
                reinterpret_cast<const sockaddr*>(&to), sizeof(to)) > 0;
}

std::vector<EchoAnswer> EchoSocket::receive() const {
  const Version& version = is_ipv4_ ? kIpv4 : kIpv6;
  std::vector<EchoAnswer> answers;
  for (int i = 0; i < kMostPerCall; ++i) {
    std::array<std::uint8_t, 160> bytes{};
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(timespec))> stamp{};
    SocketAddress from{};
    iovec part{bytes.data(), bytes.size()};
    msghdr message{&from, sizeof(from), &part, 1, stamp.data(), stamp.size()};
    const ssize_t size = recvmsg(socket_.get(), &message, 0);
    if (size < 0) {
      break;
    }
    // Only a raw socket of IPv4 gives the IP header too.
    const ByteView packet = ByteView(bytes).first(static_cast<std::size_t>(size));
    const ByteView answer = is_ipv4_ ? behind_ipv4(packet) : packet;
    const bool has_expired = answer.u8(0) == version.expired;
    const ByteView quote = answer.from(kIcmpSize);
    const ByteView quoted_echo = is_ipv4_ ? behind_ipv4(quote) : quote.from(kIpv6Size);
    const ByteView echo = has_expired ? quoted_echo : answer;
    if (echo.has(0, kIcmpSize) && echo.u8(0) == (has_expired ? version.request : version.reply) &&
        echo.u16(4) == identifier_) {
      const Bytes sender = is_ipv4_ ? packet.from(12).first(4).bytes() : from.v6.sin6_addr.s6_addr;
      answers.push_back(
          {Address::from_bytes(sender), echo.u16(6), has_expired, time_in_socket(message)});
    }
  }
  return answers;
}

}  // namespace mediatap
