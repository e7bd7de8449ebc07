#include "capture/recorder/packet_scrubber.hpp"
#include "support/rig.hpp"

namespace mediatap::test {
namespace {

class PacketCopy : public EveryBuild {
 protected:
  using Frames = std::vector<std::pair<std::vector<std::uint8_t>, std::uint32_t>>;

  /// With the largest copy that they were made from.
  static std::pair<Frames, std::uint32_t> scrubbed(Build build, std::uint8_t flags) {
    std::pair<Frames, std::uint32_t> found;
    DatapathOptions options = default_options();
    options.copy_packets = MT_COPY_ZOOM | MT_COPY_RTP | flags;
    options.on_packet = [&](const mt_packet_record& record) {
      const OwnedFrame frame = scrubbed_frame(record, std::identity());
      found.first.emplace_back(frame.bytes, frame.wire_length);
      found.second = std::max(found.second, record.size);
    };
    Rig rig(build, options);
    for (std::uint16_t i = 0; i < 60; ++i) {
      // Some headers are too long to ride on the media's own record.
      const Packet media =
          rtp({i, i * 160U, 0, false, 7, Wire().fill(i % 7 == 0 ? 100 : 4)}) / payload(900);
      rig.send(i * 20ms, up(kUnlisted, 5004) / media);
      rig.send(i * 20ms, up() / zoom_data(i) / zoom_audio({i}) / media);
    }
    return found;
  }
};
ON_EVERY_BUILD(PacketCopy);

TEST_P(PacketCopy, HeadersAloneMakeTheSameFramesAsWholePackets) {
  const auto [frames, largest] = scrubbed(GetParam(), MT_COPY_ONLY_HEADERS);
  EXPECT_EQ(frames.size(), 120);
  EXPECT_EQ(frames, scrubbed(Build::kUser, 0).first);
  EXPECT_TRUE(GetParam() == Build::kUser || largest < 256);  // the agent has the packet anyway
}

}  // namespace
}  // namespace mediatap::test
