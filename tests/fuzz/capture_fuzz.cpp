/// The file formats, the decompressors and the link layers.
#include <spdlog/spdlog.h>

#include "capture/files/link_layer.hpp"
#include "capture/files/packet_reader.hpp"
#include "memory.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mediatap;
  spdlog::set_level(spdlog::level::off);
  try {
    const auto reader = open_packets(std::make_unique<test::MemorySource>(Bytes(data, size)));
    CapturedPacket packet;
    LinkLayer link;
    for (int left = 10'000; left > 0 && reader->next(packet); --left) {
      std::vector<std::uint8_t> all;
      link.for_each_frame(packet, [&](const Frame& frame) {
        all.insert(all.end(), frame.bytes.begin(), frame.bytes.end());
      });
      if (all.size() > packet.bytes.size()) {
        std::abort();
      }
    }
  } catch (const CaptureError&) {
    return 0;  // refusing is right
  }
  return 0;
}
