#include "capture/files/wifi_reader.hpp"

#include <algorithm>
#include <utility>

namespace mediatap {
namespace {

// The frame control field's second byte.
constexpr std::uint8_t kFourAddresses = 0x03;
constexpr std::uint8_t kRetry = 0x08;
constexpr std::uint8_t kEncrypted = 0x40;
constexpr std::uint8_t kHighThroughput = 0x80;
// The QoS field's first byte.
constexpr std::uint8_t kPriority = 0x0f;
constexpr std::uint8_t kAggregate = 0x80;
// Radiotap's flags.
constexpr std::uint8_t kPadded = 0x20;
constexpr std::uint8_t kBadChecksum = 0x40;

constexpr std::uint32_t kSnapStart = 0xaaaa0300;
constexpr std::size_t kSnapSize = 8;
constexpr std::size_t kSubframeHeaderSize = 14;

std::size_t in_whole_words(std::size_t size) { return (size + 3) / 4 * 4; }

std::uint8_t radiotap_flags(ByteView packet) {
  std::size_t field = 8;
  while ((packet.u8(field - 1) & 0x80) != 0) {  // another word of the "present" bitmap
    field += 4;
  }
  if ((packet.u8(4) & 0x01) != 0) {  // a 64-bit timer precedes the flags
    field = (field + 7) / 8 * 8 + 8;
  }
  return (packet.u8(4) & 0x02) != 0 ? packet.u8(field) : 0;
}

}  // namespace

std::span<const Frame> WifiReader::frames_of(const CapturedPacket& packet) {
  const ByteView view(packet.bytes);
  frames_.clear();
  if (packet.link_type == kBare) {
    read(packet, 0, false);
  } else if (const std::uint8_t flags = radiotap_flags(view); (flags & kBadChecksum) == 0) {
    read(packet, __builtin_bswap16(view.u16(2)), (flags & kPadded) != 0);
  }
  if (frames_.empty()) {
    frames_.push_back({packet.time, packet.bytes, packet.wire_length});
  }
  return frames_;
}

void WifiReader::read(const CapturedPacket& packet, std::size_t at, bool padded) {
  const ByteView view(packet.bytes);
  const ByteView header = view.from(at);
  const bool carries_data = (header.u8(0) & 0x4f) == 0x08;
  const bool has_qos = (header.u8(0) & 0x80) != 0;
  const std::uint8_t flags = header.u8(1);
  std::size_t size = (flags & kFourAddresses) == kFourAddresses ? 30 : 24;
  const std::uint8_t qos = has_qos ? header.u8(size) : 0;
  if (!carries_data || (flags & kEncrypted) != 0 ||
      (was_seen(header, qos & kPriority, packet.time) && (flags & kRetry) != 0)) {
    return;
  }
  if (has_qos) {
    size += (flags & kHighThroughput) != 0 ? 6 : 2;
  }
  at += padded ? in_whole_words(size) : size;
  // Some drivers take an aggregate apart, and leave its mark on the parts.
  if ((qos & kAggregate) == 0 || view.u32(at) == kSnapStart) {
    return add(packet, at, packet.wire_length - std::min<std::size_t>(at, packet.wire_length));
  }
  while (view.has(at, kSubframeHeaderSize)) {
    size = view.u16(at + kSubframeHeaderSize - 2);
    add(packet, at + kSubframeHeaderSize, size);
    at += in_whole_words(kSubframeHeaderSize + size);
  }
}

void WifiReader::add(const CapturedPacket& packet, std::size_t at, std::size_t size) {
  const ByteView body = ByteView(packet.bytes).from(at).first(size);
  if (size >= kSnapSize && body.u32(0) == kSnapStart) {
    frames_.push_back({packet.time, body.from(kSnapSize).bytes(),
                       static_cast<std::uint32_t>(size - kSnapSize), body.u16(kSnapSize - 2)});
  }
}

/// A frame is named by its receiver, its sender, its priority and its sequence number.
bool WifiReader::was_seen(ByteView header, std::uint8_t priority, Timestamp time) {
  constexpr int kSlotBits = 14;
  constexpr std::uint64_t kMixer = 0x9e3779b97f4a7c15;
  constexpr Duration kLongestRetry = 500ms;
  std::uint64_t name = priority + 1;
  for (const std::uint32_t word :
       {header.u32(4), header.u32(8), header.u32(12), std::uint32_t{header.u16(22)}}) {
    name = (name ^ word) * kMixer;
  }
  seen_.resize(std::size_t{1} << kSlotBits);
  const Seen before = std::exchange(seen_[name >> (64 - kSlotBits)], {name, time});
  return before.name == name && abs(time - before.time) < kLongestRetry;
}

}  // namespace mediatap
