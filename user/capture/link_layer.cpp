#include "capture/link_layer.hpp"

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

/// Behind the 802.11 header of a data frame that is neither encrypted nor aggregated.
Framing wifi_at(ByteView packet, std::size_t at, bool padded) {
  const std::uint8_t control = packet.u8(at);
  const std::uint8_t flags = packet.u8(at + 1);
  const bool carries_data = (control & 0x4f) == 0x08;
  const bool has_qos = (control & 0x80) != 0;
  if (!carries_data || (flags & 0x40) != 0) {
    return {};
  }
  std::size_t size = (flags & 0x03) == 0x03 ? 30 : 24;  // four addresses between access points
  if (has_qos) {
    size += (flags & 0x80) != 0 ? 6 : 2;  // with the high-throughput control field
  }
  const std::size_t snap = at + (padded ? (size + 3) / 4 * 4 : size);
  if (packet.u32(snap) != 0xaaaa0300) {
    return {};
  }
  return {snap + 8, packet.u16(snap + 6)};
}

Framing radiotap(ByteView packet) {
  std::size_t field = 8;
  while ((packet.u8(field - 1) & 0x80) != 0) {  // another word of the "present" bitmap
    field += 4;
  }
  if ((packet.u8(4) & 0x01) != 0) {  // a 64-bit timer precedes the flags
    field = (field + 7) / 8 * 8 + 8;
  }
  const std::uint8_t flags = (packet.u8(4) & 0x02) != 0 ? packet.u8(field) : 0;
  if ((flags & 0x40) != 0) {  // failed its checksum
    return {};
  }
  return wifi_at(packet, __builtin_bswap16(packet.u16(2)), (flags & 0x20) != 0);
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
Framing wifi(ByteView packet) { return wifi_at(packet, 0, false); }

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
    {105, wifi},
    {127, radiotap},
});

const LinkType* find_link(std::uint32_t number) {
  const auto* found = std::ranges::find(kLinkTypes, number, &LinkType::number);
  return found == kLinkTypes.end() ? nullptr : found;
}

}  // namespace

bool is_supported_link(std::uint32_t link_type) {
  return link_type == kLinkEthernet || find_link(link_type) != nullptr;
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
