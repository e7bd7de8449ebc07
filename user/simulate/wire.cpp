#include "simulate/wire.hpp"

#include "mediatap/checksum.hpp"

namespace mediatap::sim {
namespace {

Wire ip_header(const Address& from, const Address& to, std::uint8_t protocol, std::size_t size,
               std::uint16_t id) {
  const Wire addresses = Wire().append(from.bytes()).append(to.bytes());
  if (!from.is_ipv4()) {
    return Wire().u32(0x60000000).u16(size).u8(protocol).u8(64).append(addresses);
  }
  Wire start = Wire().u16(0x4500).u16(20 + size).u16(id).u16(0x4000).u8(64).u8(protocol);
  return start.u16(internet_checksum({start.bytes(), addresses.bytes()})).append(addresses);
}

/// The transport's checksum goes between `before` and `after`. It serves as IP identifier too.
Wire frame(const Address& from, const Address& to, std::uint8_t protocol, const Wire& before,
           const Wire& after) {
  const std::size_t size = before.size() + 2 + after.size();
  const std::uint16_t sum =
      internet_checksum({from.bytes(), to.bytes(), Wire().u16(protocol).u16(size).bytes(),
                         before.bytes(), after.bytes()});
  Wire out;
  out.u16(0x0200).append(to.bytes().last(4)).u16(0x0200).append(from.bytes().last(4));
  out.u16(from.is_ipv4() ? 0x0800 : 0x86dd).append(ip_header(from, to, protocol, size, sum));
  out.append(before).u16(sum == 0 ? 0xffff : sum).append(after);
  return out;
}

}  // namespace

Wire udp_frame(const Endpoint& from, const Endpoint& to, const Wire& payload) {
  return frame(from.ip, to.ip, 17, Wire().u16(from.port).u16(to.port).u16(8 + payload.size()),
               payload);
}

Wire tcp_frame(const Endpoint& from, const Endpoint& to, const TcpFields& tcp, std::size_t size) {
  Wire header;
  header.u16(from.port).u16(to.port).u32(tcp.sequence).u32(tcp.acknowledged);
  header.u8(0x50).u8(tcp.flags).u16(0xffff);
  return frame(from.ip, to.ip, 6, header, Wire().u16(0).fill(size));
}

}  // namespace mediatap::sim
