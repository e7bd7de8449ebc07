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
});

const LinkType* find_link(std::uint32_t number) {
  const auto* found = std::ranges::find(kLinkTypes, number, &LinkType::number);
  return found == kLinkTypes.end() ? nullptr : found;
}

}  // namespace

bool is_supported_link(std::uint32_t link_type) {
  return link_type == kLinkEthernet || WifiReader::reads(link_type) ||
         find_link(link_type) != nullptr;
}

std::string unsupported_link_message(std::uint32_t link_type) {
  return fmt::format(
      "link type {} is not supported; use Ethernet, raw IP, Linux cooked, BSD loopback or 802.11",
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
