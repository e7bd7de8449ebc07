#pragma once

#include <array>
#include <functional>

#include "simulate/world.hpp"

namespace mediatap::sim {

/// In the order of their numbers in Zoom's feedback, less one.
enum class Kind : std::uint8_t { kAudio, kScreen, kVideo };
inline constexpr std::array kKinds{Kind::kAudio, Kind::kScreen, Kind::kVideo};

/// One RTP packet, with what each hop needs to wrap it.
struct MediaPacket {
  Kind kind = Kind::kAudio;
  std::uint32_t ssrc = 0;
  Wire rtp;
  std::size_t payload_size = 0;
  bool fec = false;
  std::uint16_t frame_number = 0;
  std::uint8_t frame_packets = 0;
  Duration speech{};
};

/// A participant's microphone, camera or screen, with its encoder.
class ZoomSource {
 public:
  using Output = std::function<void(const MediaPacket&)>;

  ZoomSource(World& world, const Meeting& meeting, std::size_t participant, Kind kind,
             Output output);

 private:
  /// Each sends what is due and returns the time until the next.
  Duration speak();
  Duration film();
  Duration share();

  void send_frame(std::size_t size, bool with_fec);
  MediaPacket packet(std::uint8_t payload_type, bool marker, const Wire& extensions,
                     std::size_t size);

  World& world_;
  const Meeting& meeting_;
  const Participant& plan_;
  Kind kind_;
  Output output_;
  std::uint32_t ssrc_;
  std::uint32_t first_timestamp_;
  std::uint16_t sequence_;
  std::uint16_t fec_sequence_;
  std::uint16_t frame_number_ = 0;
  bool speaking_ = false;
  Duration next_change_{};
};

}  // namespace mediatap::sim
