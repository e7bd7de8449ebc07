#include "capture/files/packet_reader.hpp"

#include <memory>

#include "capture/files/decompress.hpp"
#include "capture/files/pcap_reader.hpp"
#include "capture/files/pcapng_reader.hpp"

namespace mediatap {

bool starts_like_a_capture(std::unique_ptr<ByteSource> source) {
  try {
    const std::uint32_t magic =
        ByteView(decompressed(ByteWindow(std::move(source))).peek(4)).u32(0);
    return magic == PcapngReader::kSectionHeader || PcapReader::recognises(magic);
  } catch (const CaptureError&) {
    return false;
  }
}

std::unique_ptr<PacketReader> open_packets(std::unique_ptr<ByteSource> source) {
  ByteWindow input = decompressed(ByteWindow(std::move(source)));
  const ByteView start(input.peek(4));
  if (start.size() == 0) {
    throw NotACapture(input.cut_off() ? "the compressed data ends before anything can be read"
                                      : "the file is empty");
  }
  if (start.u32(0) == PcapngReader::kSectionHeader) {
    return std::make_unique<PcapngReader>(std::move(input));
  }
  if (PcapReader::recognises(start.u32(0))) {
    return std::make_unique<PcapReader>(std::move(input));
  }
  throw NotACapture("not a capture: it is neither pcap nor pcapng, plain or in gzip or zstd");
}

}  // namespace mediatap
