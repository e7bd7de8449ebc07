/// The datapath, and all analysis and output behind it. The input is a pcap, read loosely so that
/// a mutation spoils one packet and not the rest.
#include "capture/datapath/user_datapath.hpp"
#include "capture/files/link_layer.hpp"
#include "capture/recorder/packet_scrubber.hpp"
#include "memory.hpp"
#include "output/formats/json_writer.hpp"
#include "pipeline/pipeline.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mediatap;
  static const DatapathOptions options{.zoom_networks = NetworkList::parse("198.18.0.0/16", "fuzz"),
                                       .segment_bytes = 1000,
                                       .copy_packets = MT_COPY_ZOOM | MT_COPY_RTP,
                                       .on_packet = [](const mt_packet_record& record) {
                                         whole_frame(record);
                                         scrubbed_frame(record, std::identity());
                                       }};
  test::NoOutput output;
  JsonWriter writer(output, "fuzz", EventTypeSet::usual());
  Pipeline pipeline([](Observer& observer) { return make_user_datapath(options, observer); }, {},
                    1s, writer);
  int latest = 0;
  for (ByteView rest = ByteView(Bytes(data, size)).from(24); rest.has(0, 16);) {
    // Each second that passes is a tick. One input in sixteen has room for every timeout.
    const int seconds = rest.u8(0) % (size % 16 == 0 ? 256 : 4);
    latest = std::max(latest, seconds);
    const Timestamp time(1'750'000'000s + (seconds + 3 < latest ? latest : seconds) * 1s +
                         __builtin_bswap32(rest.u32(4)) % 1'000'000'000 * 1ns);
    const ByteView packet = rest.from(16).first(rest.u8(8) + 256U * (rest.u8(9) % 2));
    // A copy, so that the sanitizer sees a read past the packet's end.
    const std::vector bytes(packet.bytes().begin(), packet.bytes().end());
    pipeline.replay({time, bytes, __builtin_bswap32(rest.u32(12)), ETHERTYPE_ETHERNET});
    rest = rest.from(16 + packet.size());
  }
  pipeline.finish();
  return 0;
}
