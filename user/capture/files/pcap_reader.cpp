#include "capture/files/pcap_reader.hpp"

#include <fmt/core.h>

#include "capture/files/link_layer.hpp"

namespace mediatap {
namespace {

constexpr std::uint32_t kMicrosecondMagic = 0xa1b2c3d4;
constexpr std::uint32_t kNanosecondMagic = 0xa1b23c4d;
/// A patched libpcap's, which Fritz!Box routers write. Its records name the interface too.
constexpr std::uint32_t kModifiedMagic = 0xa1b2cd34;
constexpr std::size_t kFileHeaderSize = 24;

struct RecordHeader {
  std::uint32_t seconds;
  std::uint32_t ticks;
  std::uint32_t captured;
  std::uint32_t wire_length;
};

bool is_magic(std::uint32_t word) {
  return word == kMicrosecondMagic || word == kNanosecondMagic || word == kModifiedMagic;
}

[[noreturn, gnu::cold]] void refuse_length(std::uint32_t captured) {
  throw CaptureError(
      captured == 0 ? "damaged: a record has a length of zero"
                    : fmt::format("damaged: a record claims a length of {} bytes (the limit is {})",
                                  captured, kMaxRecordSize));
}

}  // namespace

bool PcapReader::recognises(std::uint32_t magic) {
  return is_magic(magic) || is_magic(__builtin_bswap32(magic));
}

PcapReader::PcapReader(ByteWindow window) : PacketReader(std::move(window)) {
  const Bytes header = input().peek(kFileHeaderSize);
  if (header.size() < kFileHeaderSize) {
    throw NotACapture("the file ends inside its pcap header");
  }
  set_swapped(!is_magic(u32(header, 0)));
  tick_ = u32(header, 0) == kNanosecondMagic ? 1ns : 1us;
  record_header_size_ = u32(header, 0) == kModifiedMagic ? 24 : sizeof(RecordHeader);
  link_type_ = u32(header, 20) & 0xffff;  // the upper half describes the checksum
  if (!is_supported_link(link_type_)) {
    throw CaptureError(unsupported_link_message(link_type_));
  }
  input().consume(kFileHeaderSize);
}

bool PcapReader::next(CapturedPacket& packet) {
  const Bytes header = input().peek(record_header_size_);
  if (header.size() < record_header_size_) {
    return end(header.size());
  }
  const std::uint32_t captured = u32(header, 8);
  // Without the second test, a run of zeros would read as millions of empty packets.
  if (captured > kMaxRecordSize || (captured == 0 && u32(header, 12) == 0)) {
    refuse_length(captured);
  }
  const Bytes record = input().peek(record_header_size_ + captured);
  if (record.size() < record_header_size_ + captured) {
    if (captured > u32(record, 12)) {  // so the header is wrong, and not the file short
      throw CaptureError("damaged: a record is longer than its packet and the file");
    }
    return end(record.size());
  }
  packet.time = Timestamp(std::chrono::seconds(u32(record, 0)) + u32(record, 4) * tick_);
  packet.bytes = record.subspan(record_header_size_);
  packet.wire_length = std::max(u32(record, 12), captured);
  packet.link_type = link_type_;
  input().consume(record.size());
  return true;
}

std::size_t PcapReader::next_run(Timestamp from, Timestamp until, std::span<Frame> into) {
  if (link_type_ != kLinkEthernet || is_swapped() || record_header_size_ != sizeof(RecordHeader)) {
    return 0;
  }
  const Bytes at_hand = ByteView(input().at_hand()).first(kMaxRecordSize).bytes();
  const Duration tick = tick_;
  Bytes rest = at_hand;
  auto frame = into.begin();
  for (; frame != into.end() && rest.size() > sizeof(RecordHeader); ++frame) {
    RecordHeader header;
    std::memcpy(&header, rest.data(), sizeof(header));
    const Timestamp time(std::chrono::seconds(header.seconds) + header.ticks * tick);
    const std::size_t size = sizeof(header) + header.captured;
    if (header.captured == 0 || size > rest.size() || time < from || time >= until) {
      break;
    }
    // In place: the copy of a temporary would wait for the stores that have just filled it.
    frame->time = time;
    frame->bytes = rest.subspan(sizeof(header), header.captured);
    frame->wire_length = std::max(header.wire_length, header.captured);
    frame->protocol = ETHERTYPE_ETHERNET;
    rest = rest.subspan(size);
  }
  input().consume(at_hand.size() - rest.size());
  return static_cast<std::size_t>(frame - into.begin());
}

}  // namespace mediatap
