#include "analysis/measure/rtp/rtcp.hpp"

namespace mediatap {
namespace {

constexpr std::uint8_t kSenderReport = 200;
constexpr std::uint8_t kReceiverReport = 201;
constexpr std::uint8_t kGoodbye = 203;
constexpr std::uint8_t kTransportFeedback = 205;
constexpr std::uint8_t kPayloadFeedback = 206;
constexpr std::uint8_t kExtendedReport = 207;
constexpr std::uint8_t kLastType = 207;
constexpr std::size_t kBlockSize = 24;

std::size_t size_of_part(ByteView part) { return (part.u16(2) + std::size_t{1}) * 4; }

/// Ciphertext passes this about once in 30,000 times.
bool starts_a_part(ByteView bytes) {
  constexpr std::size_t kLargest = 1024;
  return bytes.has(0, 4) && bytes.bits(0, 2) == 2 && bytes.u8(1) >= kSenderReport &&
         bytes.u8(1) <= kLastType && size_of_part(bytes) <= kLargest;
}

Maybe<VoipMetrics> metrics_in(ByteView blocks) {
  constexpr std::uint8_t kVoipMetrics = 7;
  constexpr std::size_t kSize = 36;
  for (; blocks.has(0, kSize); blocks = blocks.from(size_of_part(blocks))) {
    if (blocks.u8(0) == kVoipMetrics && size_of_part(blocks) == kSize) {
      const std::uint8_t mos = blocks.u8(26);
      return VoipMetrics{blocks.u32(4), blocks.u8(8) / 256.0, blocks.u8(9) / 256.0,
                         mos >= 10 && mos <= 50 ? Maybe<double>(mos / 10.0) : std::nullopt};
    }
  }
  return std::nullopt;
}

}  // namespace

RtcpOpening opening_of(ByteView bytes) {
  constexpr std::uint32_t kCongestionControl = 11;
  constexpr std::uint32_t kTransportWide = 15;
  if (bytes.u8(1) == kTransportFeedback && bytes.bits(3, 5) == kTransportWide) {
    return RtcpOpening::kTransportWideFeedback;
  }
  if (bytes.u8(1) == kTransportFeedback && bytes.bits(3, 5) == kCongestionControl) {
    return RtcpOpening::kCongestionFeedback;
  }
  return bytes.u8(1) == kTransportFeedback || bytes.u8(1) == kPayloadFeedback
             ? RtcpOpening::kOtherFeedback
             : RtcpOpening::kReport;
}

RtcpPacket::RtcpPacket(ByteView bytes)
    : reporter(bytes.u32(4)),
      is_receiver_report(bytes.u8(1) == kReceiverReport),
      is_clear(bytes.size() == size_of_part(bytes) ||
               starts_a_part(bytes.from(size_of_part(bytes)))) {
  for (; starts_a_part(bytes); bytes = bytes.from(size_of_part(bytes))) {
    const ByteView part = bytes.first(size_of_part(bytes));
    const std::uint8_t type = part.u8(1);
    says_goodbye |= type == kGoodbye;
    has_feedback |= type == kTransportFeedback || type == kPayloadFeedback;
    if (type == kExtendedReport && !metrics) {
      metrics = metrics_in(part.from(8));
    }
    if (type != kSenderReport && type != kReceiverReport) {
      continue;
    }
    if (type == kSenderReport && part.has(0, 24) && senders.size() < kMostParts) {
      senders.push_back({part.u32(4), part.u32(10), part.u32(20)});
    }
    ByteView block = part.from(type == kSenderReport ? 28 : 8);
    for (auto left = part.bits(3, 5);
         left > 0 && block.has(0, kBlockSize) && blocks.size() < kMostParts;
         --left, block = block.from(kBlockSize)) {
      blocks.push_back({block.u32(0), block.u8(4) / 256.0,
                        static_cast<std::int32_t>(block.u32(4) << 8) >> 8, block.u32(8),
                        block.u32(12), block.u32(16), from_seconds(block.u32(20) / 65536.0)});
    }
  }
}

}  // namespace mediatap
