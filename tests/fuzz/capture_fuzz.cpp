/// The file formats, the decompressors and the link layers.
#include "capture/link_layer.hpp"
#include "capture/packet_reader.hpp"
#include "memory.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mediatap;
  try {
    const auto reader = open_packets(std::make_unique<test::MemorySource>(Bytes(data, size)));
    CapturedPacket packet;
    for (int left = 10'000; left > 0 && reader->next(packet); --left) {
      const Frame frame = to_frame(packet);
      if (std::vector(frame.bytes.begin(), frame.bytes.end()).size() > packet.bytes.size()) {
        std::abort();
      }
    }
  } catch (const CaptureError&) {
    return 0;  // refusing is right
  }
  return 0;
}
