#include "capture/files/link_layer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace mediatap {
namespace {

struct Framing {
  std::size_t size = 0;
  std::uint16_t protocol = 0;
};

Framing ip_at(ByteView packet, std::size_t at) {
  switch (packet.u8(at) >> 4) {
    case 4:
      return {at, ETHERTYPE_IPV4};
    case 6:
      return {at, ETHERTYPE_IPV6};
    default:
      return {};
  }
}

/// The address family differs between systems and byte orders; the IP version does not.
///
/// BMv2 gives this link type to Ethernet frames. Where those have their type, IPv4 has its protocol
/// and IPv6 its source, and these values there would be neither TCP, UDP nor an assigned address.
Framing loopback(ByteView packet) {
  constexpr std::array kEtherTypes{ETHERTYPE_IPV4, ETHERTYPE_IPV6, ETHERTYPE_VLAN, ETHERTYPE_QINQ,
                                   ETHERTYPE_QINQ_OLD};
  return std::ranges::count(kEtherTypes, packet.u16(12)) > 0 ? Framing{0, ETHERTYPE_ETHERNET}
                                                             : ip_at(packet, 4);
}

struct LinkType {
  std::uint32_t number;
  Framing (*framing)(ByteView packet);
};

Framing raw_ip(ByteView packet) { return ip_at(packet, 0); }

Framing cooked(ByteView packet) { return {16, packet.u16(14)}; }
Framing cooked_v2(ByteView packet) { return {20, packet.u16(0)}; }

/// RFC 1662's address and control bytes may be left out, and the protocol may have one byte.
Framing ppp_at(ByteView packet, std::size_t at) {
  at += packet.u8(at + 1) == 0x03 ? 2 : 0;
  at += packet.u8(at) == 0 ? 1 : 0;
  return packet.u8(at) == 0x21 || packet.u8(at) == 0x57 ? ip_at(packet, at + 1) : Framing{};
}
Framing ppp(ByteView packet) { return ppp_at(packet, 0); }
Framing ppp_with_direction(ByteView packet) { return ppp_at(packet, 1); }
Framing pppoe(ByteView /*packet*/) { return {0, ETHERTYPE_PPPOE}; }
Framing cisco_hdlc(ByteView packet) { return {4, packet.u16(2)}; }
Framing hdlc(ByteView packet) { return packet.u8(0) == 0xff ? ppp(packet) : cisco_hdlc(packet); }

/// The attributes are in the capturing host's byte order, which their small types give away.
Framing nflog(ByteView packet) {
  constexpr std::uint16_t kPayload = 9;
  const bool is_little = packet.u8(6) != 0;
  const auto word = [&](std::size_t at) {
    return is_little ? __builtin_bswap16(packet.u16(at)) : packet.u16(at);
  };
  for (std::size_t at = 4; word(at) >= 4; at += (word(at) + 3U) & ~3U) {
    if (word(at + 2) == kPayload) {
      return ip_at(packet, at + 4);
    }
  }
  return {};
}

Framing pktap(ByteView packet);

constexpr auto kLinkTypes = std::to_array<LinkType>({
    {113, cooked},
    {276, cooked_v2},
    {kLinkRawIp, raw_ip},
    {12, raw_ip},  // as libpcap numbers it on Linux
    {14, raw_ip},  // and on OpenBSD
    {228, raw_ip},
    {229, raw_ip},
    {0, loopback},
    {108, loopback},
    {9, ppp},
    {166, ppp},  // from pppd, with the direction in place of the address
    {204, ppp_with_direction},
    {50, hdlc},
    {51, pppoe},
    {104, cisco_hdlc},
    {239, nflog},
    {258, pktap},
    {149, pktap},  // as macOS numbers it
});

const LinkType* find_link(std::uint32_t number) {
  const auto* found = std::ranges::find(kLinkTypes, number, &LinkType::number);
  return found == kLinkTypes.end() ? nullptr : found;
}

/// Its header gives its own size, and the link type of what follows.
Framing pktap(ByteView packet) {
  const std::size_t size = __builtin_bswap32(packet.u32(0));
  const std::uint32_t number = __builtin_bswap32(packet.u32(8));
  if (number == kLinkEthernet) {
    return {size, ETHERTYPE_ETHERNET};
  }
  const LinkType* link = find_link(number);
  const Framing inner =
      link != nullptr && link->framing != pktap ? link->framing(packet.from(size)) : Framing{};
  return {size + inner.size, inner.protocol};
}

}  // namespace

bool is_supported_link(std::uint32_t link_type) {
  return link_type == kLinkEthernet || WifiReader::reads(link_type) ||
         find_link(link_type) != nullptr;
}

std::string unsupported_link_message(std::uint32_t link_type) {
  return fmt::format(
      "link type {} is not supported; use Ethernet, raw IP, Linux cooked, BSD loopback, PPP, "
      "NFLOG, PKTAP or 802.11",
      link_type);
}

Frame without_link_header(const CapturedPacket& packet) {
  const ByteView view(packet.bytes);
  const LinkType* link = find_link(packet.link_type);
  const Framing framing = link != nullptr ? link->framing(view) : Framing{};
  const auto removed = std::min(static_cast<std::uint32_t>(framing.size), packet.wire_length);
  return {packet.time, view.from(framing.size).bytes(), packet.wire_length - removed,
          framing.protocol};
}

}  // namespace mediatap
