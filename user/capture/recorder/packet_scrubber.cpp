#include "capture/recorder/packet_scrubber.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "capture/datapath/datapath.hpp"
#include "mediatap/checksum.hpp"
#include "mediatap/ethertypes.h"
#include "mediatap/relay_wire.h"
#include "mediatap/zoom_wire.h"

namespace mediatap {
namespace {

using Buffer = std::vector<std::uint8_t>;
using Span = std::span<std::uint8_t>;

constexpr std::size_t kEthernetSize = 14;
constexpr std::size_t kUdpSize = 8;
constexpr std::size_t kTcpSize = 20;

void set16(Span bytes, std::size_t at, std::size_t value) {
  bytes[at] = static_cast<std::uint8_t>(value >> 8);
  bytes[at + 1] = static_cast<std::uint8_t>(value);
}

void set_ip_length(Span header, std::size_t length) {
  if (header[0] >> 4 == 6) {
    return set16(header, 4, length - 40);
  }
  set16(header, 2, length);
  set16(header, 10, 0);
  set16(header, 10, internet_checksum({header.first((header[0] & 0x0fU) * 4)}));
}

/// Only reports stay. Source descriptions, reasons for leaving and application data become zeros.
std::size_t scrub_rtcp(Span packet) {
  std::size_t at = 0;
  for (ByteView rest(packet); rest.has(0, 4) && rest.bits(0, 2) == 2;
       rest = ByteView(packet).from(at)) {
    const std::size_t size = std::min((rest.u16(2) + std::size_t{1}) * 4, rest.size());
    const std::size_t blocks = rest.bits(3, 5) * std::size_t{24};
    const std::size_t kept = rest.u8(1) == 200 ? 28 + blocks : 8 + (rest.u8(1) == 201 ? blocks : 0);
    std::ranges::fill(packet.subspan(at, size).subspan(std::min(kept, size)), 0);
    at += size;
  }
  return at;
}

/// RFC 8489, sections 14.1 and 14.2. The mask is the cookie and the transaction's identifier.
void hide_stun_address(Span value, Bytes mask, const HideAddress& hide) {
  const Span address = value.subspan(4);
  const auto toggle = [&] {
    for (std::size_t i = 0; i < std::min(mask.size(), address.size()); ++i) {
      address[i] ^= mask[i];
    }
  };
  toggle();
  const Address hidden = hide(Address::from_bytes(address));
  std::ranges::fill(address, 0);
  std::ranges::copy_backward(hidden.bytes(), address.end());
  toggle();
}

/// Addresses are hidden and all other values become zeros. The data in a `wrapper` is the caller's
/// concern.
void scrub_stun(Span message, const HideAddress& hide, bool wrapper) {
  constexpr std::array<std::uint16_t, 4> kPlainAddresses{0x0001, 0x8023, 0x802b, 0x802c};
  constexpr std::array<std::uint16_t, 3> kMaskedAddresses{0x0012, 0x0016, 0x0020};
  const ByteView view(message);
  // Its attributes are not padded, and their numbers mean other things.
  const bool is_microsofts = view.u64(STUN_SIZE) == MS_TURN_FIRST_ATTRIBUTE;
  const std::size_t slack = is_microsofts ? 0 : 3;
  for (std::size_t at = STUN_SIZE + (is_microsofts ? 8 : 0);
       view.has(at, 4) && !(wrapper && view.u16(at) == TURN_DATA_ATTRIBUTE);) {
    const std::size_t size = std::min((view.u16(at + 2) + slack) & ~slack, view.size() - at - 4);
    const Span value = message.subspan(at + 4, size);
    const bool masked = std::ranges::count(kMaskedAddresses, view.u16(at)) > 0;
    if ((masked || std::ranges::count(kPlainAddresses, view.u16(at)) > 0) &&
        (size == 8 || size == 20) && !is_microsofts) {
      hide_stun_address(value, masked ? message.subspan(4, 16) : Span(), hide);
    } else {
      std::ranges::fill(value, 0);
    }
    at += 4 + size;
  }
}

/// What a relay has put around the datagram.
void scrub_wrapper(Span payload, const HideAddress& hide) {
  const std::uint16_t type = ByteView(payload).u16(0);
  if (type == MS_SESSION_TYPE && payload.size() >= MS_SESSION_SIZE) {
    std::ranges::fill(payload.first(MS_SESSION_SIZE).last(MS_SESSION_ID_SIZE), 0);
  } else if (type == TURN_SEND_INDICATION || type == TURN_DATA_INDICATION || type == MS_TURN_SEND ||
             type == MS_TURN_DATA) {
    scrub_stun(payload, hide, true);
  }
}

Buffer scrubbed_payload(const mt_packet_record& record, const HideAddress& hide) {
  const mt_packet_layout& layout = record.layout;
  // One byte says what kind of packet the rest was.
  const Bytes read = payload_of(record).first(std::max<std::size_t>(layout.read_bytes, 1)).bytes();
  Buffer payload(read.begin(), read.end());
  const std::size_t start = layout.control_type == MT_RECORD_MEDIA
                                ? 0
                                : std::min<std::size_t>(layout.control_at, payload.size());
  const Span message = Span(payload).subspan(start);
  const bool is_handshake = layout.control_type == MT_RECORD_HANDSHAKE;
  if (layout.control_type == MT_RECORD_STUN ||
      (is_handshake && ByteView(message).u32(STUN_COOKIE_AT) == STUN_COOKIE)) {
    scrub_stun(message, hide, false);
  } else if (is_handshake) {  // a certificate follows, or an address as text
    payload.resize(std::min<std::size_t>(payload.size(), start + 8));
  } else if (layout.control_type == MT_RECORD_RTCP) {
    payload.resize(start + scrub_rtcp(message));
  } else if (layout.control_type == MT_RECORD_ZOOM_PING) {
    payload.resize(std::min<std::size_t>(payload.size(), ZOOM_PING_MIN_SIZE));
  }
  if (record.header.role.kind <= MT_FLOW_RTP &&
      (start > 0 || layout.control_type == MT_RECORD_MEDIA)) {
    scrub_wrapper(payload, hide);
  }
  return payload;
}

std::uint8_t traffic_class_of(const mt_packet_record& record) {
  const ByteView ip = ByteView(record.bytes).first(record.size).from(record.layout.ip_at);
  return static_cast<std::uint8_t>(ip.u8(0) >> 4 == 4 ? ip.u8(1) : ip.u16(0) >> 4);
}

}  // namespace

OwnedFrame whole_frame(const mt_packet_record& record) {
  const mt_packet_layout& layout = record.layout;
  OwnedFrame frame{{record.bytes, record.bytes + record.size}, layout.wire_length};
  if (layout.merged != 0 && record.header.flow.transport == MT_UDP &&
      record.size >= layout.payload_at) {
    frame.wire_length = layout.payload_at + layout.payload_length;
    set_ip_length(Span(frame.bytes).subspan(layout.ip_at), frame.wire_length - layout.ip_at);
    set16(frame.bytes, layout.transport_at + 4, kUdpSize + layout.payload_length);
    set16(frame.bytes, layout.transport_at + 6, 0);
  }
  const std::uint32_t start = std::min<std::uint32_t>(layout.start, record.size);
  frame.bytes.erase(frame.bytes.begin(), frame.bytes.begin() + start);
  frame.wire_length -= start;
  if (layout.protocol != ETHERTYPE_ETHERNET) {
    frame.bytes.insert(frame.bytes.begin(), kEthernetSize, 0);
    set16(frame.bytes, kEthernetSize - 2, layout.protocol);
    frame.wire_length += kEthernetSize;
  }
  return frame;
}

OwnedFrame scrubbed_frame(const mt_packet_record& record, const HideAddress& hide) {
  const mt_record_header& header = record.header;
  const bool tcp = header.flow.transport == MT_TCP;
  const bool via_server = header.role.kind > MT_FLOW_RTP && header.role.kind != MT_FLOW_ZOOM_PEER;
  const auto address_of = [&](int end) {
    const Address address(header.flow.address[end]);
    return via_server && end != header.role.client_end ? address : hide(address);
  };
  const Address from = address_of(header.sender_end);
  const Address to = address_of(1 - header.sender_end);

  // Ports, and for TCP its numbers, flags and window.
  Buffer transport(tcp ? kTcpSize : kUdpSize);
  std::ranges::copy(ByteView(record.bytes)
                        .first(record.size)
                        .from(record.layout.transport_at)
                        .first(tcp ? 16 : 4)
                        .bytes(),
                    transport.begin());
  const std::size_t length =
      std::min<std::size_t>(transport.size() + record.layout.payload_length, 0xffff - 20);
  if (tcp) {
    transport[12] = kTcpSize / 4 << 4;
  } else {
    set16(transport, 4, length);
    std::ranges::copy(scrubbed_payload(record, hide), std::back_inserter(transport));
  }
  std::array<std::uint8_t, 4> pseudo{0, header.flow.transport};
  set16(pseudo, 2, length);
  const std::uint16_t sum = internet_checksum({from.bytes(), to.bytes(), pseudo, transport});
  set16(transport, tcp ? 16 : 6, sum == 0 ? 0xffff : sum);

  Buffer ip = from.is_ipv4() ? Buffer{0x45, 0, 0, 0, 0, 0, 0, 0, 64, header.flow.transport, 0, 0}
                             : Buffer{0x60, 0, 0, 0, 0, 0, header.flow.transport, 64};
  for (const Address& address : {from, to}) {
    std::ranges::copy(address.bytes(), std::back_inserter(ip));
  }
  ip.resize(from.is_ipv4() ? 20 : 40);  // a forged packet can mix the two kinds of address
  const std::size_t mark = traffic_class_of(record);
  set16(ip, 0, ip[0] << 8 | (from.is_ipv4() ? mark : mark << 4));
  set_ip_length(ip, ip.size() + length);

  OwnedFrame frame{Buffer(kEthernetSize),
                   static_cast<std::uint32_t>(kEthernetSize + ip.size() + length)};
  set16(frame.bytes, kEthernetSize - 2, from.is_ipv4() ? ETHERTYPE_IPV4 : ETHERTYPE_IPV6);
  frame.bytes.insert(frame.bytes.end(), ip.begin(), ip.end());
  frame.bytes.insert(frame.bytes.end(), transport.begin(), transport.end());
  return frame;
}

}  // namespace mediatap
