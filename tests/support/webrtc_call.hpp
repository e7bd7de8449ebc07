#pragma once

#include <functional>

#include "support/row.hpp"

namespace mediatap::test {

/// A browser's encrypted call, built packet by packet. Both ends send voice, and feedback every
/// 100 ms while they receive. The far end sends 25 frames a second too, of three packets each, and
/// sends again what the client asks for.
class WebRtcCall {
 public:
  static constexpr std::uint32_t kVoice = 0xa1;
  static constexpr std::uint32_t kVideo = 0xb1;
  static constexpr std::uint32_t kRepairs = 0xb2;
  static constexpr std::uint32_t kClientsVoice = 0xc1;

  explicit WebRtcCall(Rig& rig) : rig_(rig) {}

  void run(Duration length);
  /// The `stream_end` with this SSRC.
  static Fields stream(const EventLog& log, std::uint32_t ssrc);

  std::string client_address = kClient;
  std::string far_address = kUnlisted;
  std::uint16_t client_port = 50000;
  Packet framing;
  bool two_byte_form = false;
  bool encrypts_extensions = false;  ///< RFC 9335
  bool follows_rfc_8888 = false;     ///< and so has no transport-wide numbers
  std::uint8_t first_id = 1;
  bool speaks = true;
  /// The SSRC of each layer of simulcast. Without any, the camera is off.
  std::vector<std::uint32_t> layers{kVideo};
  /// What becomes of the nth packet of video, before the monitor and beyond it.
  std::function<bool(int)> lost_before;
  std::function<bool(int)> lost_beyond;
  bool repairs = true;
  bool client_receives = true;
  /// How much longer each packet from the far end waits than the one before, or less long.
  Duration queue_growth{};

  Duration now{};
  int frames = 0;

 private:
  Packet media(bool is_up, Rtp header, Duration sent, std::size_t size);
  void send_frame(std::uint32_t ssrc);
  void pass(bool is_up, Duration sent, const Packet& payload);
  void send_feedback(bool is_up, Duration sent, std::uint8_t format);

  Rig& rig_;
  std::map<std::uint32_t, std::uint16_t> sequences_;
  std::array<std::uint16_t, 2> transport_numbers_{};
  std::multimap<Duration, std::function<void()>> due_;
  std::multimap<Duration, Packet> on_the_way_;
  Duration queue_{};
  int video_packets_ = 0;
};

}  // namespace mediatap::test
