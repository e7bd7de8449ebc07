#include "capture/files/pcapng_reader.hpp"

#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "capture/files/link_layer.hpp"

namespace mediatap {
namespace {

constexpr std::uint32_t kInterfaceBlock = 1;
constexpr std::uint32_t kObsoletePacketBlock = 2;
constexpr std::uint32_t kSimplePacketBlock = 3;
constexpr std::uint32_t kEnhancedPacketBlock = 6;
constexpr std::uint32_t kByteOrderMagic = 0x1a2b3c4d;
constexpr std::uint16_t kNameOption = 2;
constexpr std::uint16_t kResolutionOption = 9;
constexpr std::uint16_t kOffsetOption = 14;

/// The type and the length before a block's body, and the length again after it.
constexpr std::size_t kFramingSize = 12;
/// Wireshark's own limit for blocks of keys or names is far below this.
constexpr std::uint32_t kMaxBlockSize = 16U << 20;
constexpr std::size_t kMaxInterfaces = 65'536;
constexpr std::size_t kLongestName = 256;

void require(bool holds, const char* damage) {
  if (!holds) {
    throw CaptureError(std::string("damaged: ") + damage);
  }
}

/// A power of ten, or of two if the top bit is set.
std::uint64_t ticks_per_second(std::uint8_t resolution) {
  const int exponent = resolution & 0x7f;
  const bool binary = exponent != resolution;
  require(exponent <= (binary ? 63 : 19), "an interface has an impossible time resolution");
  std::uint64_t ticks = 1;
  for (int i = 0; i < exponent; ++i) {
    ticks *= binary ? 2 : 10;
  }
  return ticks;
}

}  // namespace

Timestamp PcapngReader::Interface::time_of(std::uint64_t ticks) const {
  const __int128_t seconds = __int128_t{ticks / ticks_per_second} + offset_s;
  const __uint128_t ns = __uint128_t{ticks % ticks_per_second} * 1'000'000'000 / ticks_per_second;
  return Timestamp(std::chrono::seconds(std::clamp<__int128_t>(seconds, 0, kMaxUnixSeconds)) +
                   Duration(static_cast<Duration::rep>(ns)));
}

bool PcapngReader::next(CapturedPacket& packet) {
  while (true) {
    const Bytes start = input().peek(kFramingSize);
    if (start.size() < kFramingSize) {
      return finish(start.size());
    }
    const std::uint32_t type = u32(start, 0);
    if (type == kSectionHeader) {
      set_swapped(ByteView(start).u32(8) == kByteOrderMagic);
      require(u32(start, 8) == kByteOrderMagic, "a pcapng section names no byte order");
    }
    const std::uint32_t size = u32(start, 4);
    if (size < kFramingSize || size % 4 != 0 || size > kMaxBlockSize) {
      throw CaptureError(fmt::format(
          "damaged: a block claims a length of {} bytes (the limit is {})", size, kMaxBlockSize));
    }
    const Bytes block = input().peek(size);
    if (block.size() < size) {
      return finish(block.size());
    }
    require(u32(block, size - 4) == size, "a block's two lengths differ");
    input().consume(size);
    if (read_block(type, block.subspan(8, size - kFramingSize), packet)) {
      return true;
    }
  }
}

std::size_t PcapngReader::next_run(Timestamp from, Timestamp until, std::span<Frame> into) {
  auto frame = into.begin();
  for (; frame != into.end(); ++frame) {
    const Bytes block = sound_packet_block();
    if (block.empty() || interfaces_[u32(block, 8)].link_type != kLinkEthernet) {
      break;
    }
    CapturedPacket packet;
    read_packet(block.subspan(8, block.size() - kFramingSize), u32(block, 8), packet);
    if (packet.follows_gap || packet.time < from || packet.time >= until) {
      break;
    }
    *frame = {packet.time, packet.bytes, packet.wire_length, ETHERTYPE_ETHERNET};
    input().consume(block.size());
  }
  return static_cast<std::size_t>(frame - into.begin());
}

/// The next block, if it is an enhanced packet block that is at hand and that nothing would refuse.
Bytes PcapngReader::sound_packet_block() {
  constexpr std::size_t kEmptySize = kFramingSize + 20;
  const Bytes rest = ByteView(input().at_hand()).first(kMaxBlockSize).bytes();
  if (rest.size() < kEmptySize || u32(rest, 0) != kEnhancedPacketBlock) {
    return {};
  }
  const std::size_t size = u32(rest, 4);
  return size >= kEmptySize + u32(rest, 20) && size <= rest.size() && size % 4 == 0 &&
                 u32(rest, size - 4) == size && u32(rest, 8) < interfaces_.size()
             ? rest.first(size)
             : Bytes();
}

bool PcapngReader::read_block(std::uint32_t type, Bytes body, CapturedPacket& packet) {
  switch (type) {
    case kSectionHeader:
      require(body.size() >= 16 && u16(body, 4) == 1, "a section is not pcapng of version 1");
      interfaces_.clear();
      has_section_ = true;
      return false;
    case kInterfaceBlock:
      read_interface(body);
      return false;
    case kEnhancedPacketBlock:
    case kObsoletePacketBlock:
      require(body.size() >= 20, "a packet block is too short");
      read_packet(body, type == kEnhancedPacketBlock ? u32(body, 0) : u16(body, 0), packet);
      return true;
    case kSimplePacketBlock:
      read_simple_packet(body, packet);
      return true;
    default:
      return false;
  }
}

void PcapngReader::read_interface(Bytes body) {
  require(body.size() >= 8, "an interface block is too short");
  require(interfaces_.size() < kMaxInterfaces, "a section has over 65536 interfaces");
  Interface& interface = interfaces_.emplace_back(Interface{u16(body, 0), u32(body, 4)});
  for (std::size_t at = 8; at + 4 <= body.size();) {
    const std::uint16_t code = u16(body, at);
    const std::size_t size = u16(body, at + 2);
    at += 4;
    require(at + size <= body.size(), "an option runs past its block");
    if (code == kResolutionOption && size == 1) {
      interface.ticks_per_second = ticks_per_second(body[at]);
    } else if (code == kOffsetOption && size == 8) {
      interface.offset_s = static_cast<std::int64_t>(u64(body, at));
    } else if (code == kNameOption && size <= kLongestName && names_.size() < kMaxInterfaces) {
      const Bytes name = body.subspan(at, size);
      interface.name = &*names_.emplace(name.begin(), std::ranges::find(name, 0)).first;
    }
    at += (size + 3) / 4 * 4;
  }
  if (is_supported_link(interface.link_type)) {
    has_supported_link_ = true;
  } else {
    unsupported_link_ = interface.link_type;
  }
}

void PcapngReader::read_packet(Bytes body, std::uint32_t interface, CapturedPacket& packet) {
  const Interface& source = interface_at(interface);
  const std::uint32_t captured = u32(body, 12);
  require(captured <= body.size() - 20, "a packet is longer than its block");
  last_time_ = source.time_of(std::uint64_t{u32(body, 4)} << 32 | u32(body, 8));
  packet = {last_time_, body.subspan(20, captured), std::max(u32(body, 16), captured),
            source.link_type, source.name};
  if (const std::size_t options = 20 + (std::size_t{captured} + 3) / 4 * 4;
      body.size() >= options + 4 + kGapComment.size()) {
    packet.follows_gap =
        std::ranges::equal(body.subspan(options + 4, kGapComment.size()), kGapComment);
  }
}

/// It has no time of its own.
void PcapngReader::read_simple_packet(Bytes body, CapturedPacket& packet) {
  require(body.size() >= 4, "a packet block is too short");
  const Interface& source = interface_at(0);
  if (!std::exchange(has_simple_packets_, true)) {
    spdlog::warn(
        "a capture has simple packet blocks, which hold no time; only its counts are right");
  }
  const std::uint32_t length = u32(body, 0);
  const std::uint32_t captured =
      source.snap_length > 0 ? std::min(length, source.snap_length) : length;
  packet = {last_time_, ByteView(body).from(4).first(captured).bytes(), length, source.link_type,
            source.name};
}

const PcapngReader::Interface& PcapngReader::interface_at(std::uint32_t index) {
  require(index < interfaces_.size(), "a packet names an interface that was not described");
  return interfaces_[index];
}

/// One unsupported interface among others only has its packets skipped.
bool PcapngReader::finish(std::size_t left_over) {
  if (!has_section_) {
    throw CaptureError("the file ends inside its pcapng header");
  }
  if (unsupported_link_ && !has_supported_link_) {
    throw CaptureError(unsupported_link_message(*unsupported_link_));
  }
  return end(left_over);
}

}  // namespace mediatap
