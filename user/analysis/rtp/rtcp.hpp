/// RTCP sender and receiver reports (RFC 3550, section 6.4).
#pragma once

#include <cstdint>

#include "events/time.hpp"
#include "mediatap/byte_view.hpp"

namespace mediatap {

struct SenderReport {
  std::uint32_t ssrc;
  std::uint32_t token;  ///< the middle of its NTP time, by which receivers name it
};

struct ReportBlock {
  std::uint32_t ssrc;  ///< of the stream that it is about
  double fraction_lost;
  std::int32_t packets_lost;  ///< since the start; duplicates can make it negative
  std::uint32_t highest_sequence;
  std::uint32_t jitter_ticks;
  std::uint32_t sender_report;  ///< the token of the last one, or zero
  Duration held;                ///< since that arrived
};

/// Calls `on_sender` and `on_block` for what a compound packet holds. SRTCP hides all but the first
/// header, so its blocks name no known stream and are ignored by the caller.
void read_rtcp(ByteView packet, auto&& on_sender, auto&& on_block) {
  constexpr std::uint8_t kSenderReport = 200;
  constexpr std::uint8_t kReceiverReport = 201;
  constexpr std::size_t kBlockSize = 24;
  while (packet.has(0, 8) && packet.bits(0, 2) == 2) {
    const std::size_t size = (packet.u16(2) + std::size_t{1}) * 4;
    const ByteView report = packet.first(size);
    packet = packet.from(size);
    if (report.u8(1) != kSenderReport && report.u8(1) != kReceiverReport) {
      continue;
    }
    ByteView block = report.from(report.u8(1) == kSenderReport ? 28 : 8);
    if (report.u8(1) == kSenderReport && report.has(8, 8)) {
      on_sender(SenderReport{report.u32(4), report.u32(10)});
    }
    for (auto left = report.bits(3, 5); left > 0 && block.has(0, kBlockSize); --left) {
      on_block(ReportBlock{block.u32(0), block.u8(4) / 256.0,
                           static_cast<std::int32_t>(block.u32(4) << 8) >> 8, block.u32(8),
                           block.u32(12), block.u32(16), from_seconds(block.u32(20) / 65536.0)});
      block = block.from(kBlockSize);
    }
  }
}

}  // namespace mediatap
