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
  record_header_size_ = u32(header, 0) == kModifiedMagic ? 24 : 16;
  link_type_ = u32(header, 20) & 0xffff;  // the upper half describes the checksum
  if (!is_supported_link(link_type_)) {
    throw CaptureError(unsupported_link_message(link_type_));
  }
  input().consume(kFileHeaderSize);
}

bool PcapReader::next(CapturedPacket& packet) {
  const Bytes rest = input().at_hand();
  const std::size_t captured = rest.size() > record_header_size_ ? u32(rest, 8) : 0;
  return captured > 0 && captured <= std::min<std::size_t>(rest.size() - record_header_size_,
                                                           kMaxRecordSize)
             ? take(rest.first(record_header_size_ + captured), packet)
             : read_on(packet);
}

[[gnu::noinline]] bool PcapReader::read_on(CapturedPacket& packet) {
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
  return take(record, packet);
}

inline bool PcapReader::take(Bytes record, CapturedPacket& packet) {
  const Timestamp time(std::chrono::seconds(u32(record, 0)) + u32(record, 4) * tick_);
  const Bytes bytes = record.subspan(record_header_size_);
  packet.wire_length = std::max(u32(record, 12), static_cast<std::uint32_t>(bytes.size()));
  packet.time = time;
  packet.bytes = bytes;
  packet.link_type = link_type_;
  input().consume(record.size());
  return true;
}

}  // namespace mediatap
