#include "simulate/zoom_messages.hpp"

#include <array>
#include <vector>

namespace mediatap::sim {
namespace {

constexpr std::uint32_t kConnectionId = 0x004f8378;

Wire signed_start(std::uint8_t type, std::uint8_t header_size) {
  return Wire().u8(type).u8(0x01).u8(0x00).u8(0xfb).u8(0x90).u8(0x11).u8(header_size);
}

Wire screen_wrapped(const Wire& message, std::uint16_t number) {
  return Wire().u8(13).u16(0x4206).u16(number).u16(0).append(message);
}

Wire rate_control_start(std::uint8_t subtype) {
  return Wire().u8(21).u8(1).fill(7).u8(subtype).u8(1);
}

}  // namespace

Wire media_message(const MediaPacket& packet, std::uint16_t hop_number, std::uint32_t clock_ms) {
  const Wire hop = Wire().u16(0x0407).u16(hop_number).u32(clock_ms);
  if (packet.kind == Kind::kAudio) {
    return signed_start(15, 17).append(hop).u16(1).u16(packet.rtp.size()).append(packet.rtp);
  }
  if (packet.kind == Kind::kScreen) {
    return screen_wrapped(signed_start(30, 20).append(hop).fill(5).append(packet.rtp), hop_number);
  }
  Wire video = signed_start(16, 24).append(hop).fill(5).u8(2);
  return video.u16(packet.frame_number).u8(packet.frame_packets).append(packet.rtp);
}

Wire filler_message(std::uint16_t hop_number, std::uint32_t clock_ms) {
  return rate_control_start(0x33).u16(0x0dff).u16(hop_number).u32(clock_ms).fill(1009, 1);
}

Wire feedback_message(const std::vector<Reception>& receptions) {
  Wire out = rate_control_start(0).u8(receptions.size());
  for (const Reception& reception : receptions) {
    out.u16(0xaa00).u8(static_cast<std::uint64_t>(reception.kind) + 1).u8(0).u32(300).fill(20);
    out.u32(reception.last_clock_ms).u32(static_cast<std::uint64_t>(reception.held / 1ms));
    out.u16(reception.received).u16(reception.lost).fill(7).u8(3).fill(3, 0xff);
  }
  return out;
}

Wire sender_report_message(const MediaPacket& packet, std::uint64_t sent) {
  constexpr std::array<std::uint8_t, 3> kTypes{34, 35, 33};
  Wire report = signed_start(kTypes.at(static_cast<std::size_t>(packet.kind)), 16).fill(9);
  report.u8(0x80).u8(200).u16(6).u32(packet.ssrc).fill(12).u32(sent).fill(4);
  return packet.kind == Kind::kScreen ? screen_wrapped(report, 0) : report;
}

Wire peer_check_message() { return Wire().u8(0x1f).u8(2).u8(1).fill(82); }

Wire time_wrapped(const Wire& message, std::uint32_t clock_ms) {
  return Wire().u8(7).u8(4).u32(clock_ms).u8(0).append(message);
}

Wire hello_packet(bool answer) {
  return Wire().u8(answer ? 2 : 1).u16(3).fill_to(answer ? 44 : 123);
}

Wire ping_packet(bool pong, std::uint32_t counter, std::uint32_t clock_ms) {
  return Wire().u8(pong ? 4 : 3).u32(counter).u32(clock_ms).u32(kConnectionId).u8(0);
}

Wire data_packet(const Wire& message, std::uint16_t sequence, bool from_server) {
  const unsigned flags = (from_server ? 4U : 0U) + (message.bytes()[0] == 7 ? 1U : 0U);
  return Wire().u8(5).u16(sequence).u32(kConnectionId).u8(flags).append(message);
}

Wire data_packet_of_2019(const Wire& message) { return Wire().u8(5).append(message); }

Wire zoom_probe_packet(bool answer, std::uint64_t transaction) {
  const Wire id = Wire().u64(transaction).u64(~transaction);
  if (answer) {
    return Wire().u16(2).u16(12).append(id).u16(0x0103).u16(8).fill(8);
  }
  return Wire().u16(1).u16(24).append(id).u16(0x0101).u16(20).text("1234567890123456789").u8(0);
}

Wire stun_packet(bool answer, std::uint64_t transaction, const Endpoint& seen_from) {
  const Wire id = Wire().u32(0x2112a442).u64(transaction).u32(~transaction);
  if (!answer) {
    return Wire().u16(0x0001).u16(0).append(id);
  }
  const Bytes address = seen_from.ip.bytes();
  Wire out = Wire().u16(0x0101).u16(8 + address.size()).append(id);
  out.u16(0x0020).u16(4 + address.size()).u16(seen_from.ip.is_ipv4() ? 1 : 2);
  out.u16(seen_from.port ^ 0x2112U);
  for (std::size_t i = 0; i < address.size(); ++i) {
    out.u8(address[i] ^ id.bytes()[i]);
  }
  return out;
}

Wire dtls_packet(std::size_t size, std::uint32_t number) {
  return Wire().u8(23).u16(0xfefd).u16(1).u16(0).u32(number).u16(size).fill(size);
}

}  // namespace mediatap::sim
