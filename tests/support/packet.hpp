/// Builds packets from layers, so that a test reads like its packet:
///
///   ethernet() / ip(kClient, kServer) / udp(50000, 8801) / zoom_data(1) / zoom_audio() / rtp({})
#pragma once

#include <functional>
#include <string>

#include "simulate/wire.hpp"

namespace mediatap::test {

using sim::Wire;

class Packet {
 public:
  /// What a header needs to know about the layers inside it.
  struct Inner {
    Wire bytes;
    std::uint16_t ethertype = 0;
    std::uint8_t ip_protocol = 0;
  };
  using Layer = std::function<Inner(const Inner&)>;

  Packet() = default;
  explicit Packet(Layer layer) : layers_{std::move(layer)} {}

  Packet operator/(const Packet& inner) const;
  Wire wire() const;

 private:
  std::vector<Layer> layers_;
};

/// Fixed bytes in front of the inner layers.
Packet raw(const Wire& bytes, std::uint16_t ethertype = 0, std::uint8_t ip_protocol = 0);
Packet hex(std::string_view digits);
Packet payload(std::size_t size, std::uint8_t fill = 0xaa);

Packet ethernet();
Packet vlan(std::uint16_t tag_type = 0x8100);

struct IpOptions {
  std::size_t option_words = 0;
  std::uint16_t fragment = 0;  ///< IPv4's flags and offset
  std::optional<std::uint16_t> length;
  std::uint16_t id = 0;
  std::uint8_t ttl = 64;
};
/// IPv4 or IPv6, as the addresses are.
Packet ip(const std::string& from, const std::string& to, IpOptions options = {});
Packet udp(std::uint16_t from, std::uint16_t to, std::optional<std::uint16_t> length = {});
Packet tcp(std::uint16_t from, std::uint16_t to, sim::TcpFields fields = {});

struct Rtp {
  std::uint16_t sequence = 1;
  std::uint32_t timestamp = 0;
  std::uint8_t type = 116;
  bool marker = false;
  std::uint32_t ssrc = 0x01000402;
  Wire extensions;
  bool padded = false;
  std::uint16_t profile = 0xbede;
};
Packet rtp(const Rtp& header);

struct Hop {
  std::uint16_t number = 0;
  std::uint32_t clock_ms = 0;
};
Packet zoom_data(std::uint16_t sequence, std::uint8_t flags = 0);
Packet zoom_time_wrapper();
Packet zoom_screen_wrapper();
Packet zoom_audio(Hop hop = {});
Packet zoom_video(std::uint16_t frame, std::uint8_t frame_packets, Hop hop = {});
Packet zoom_video_without_frame_fields();
Packet zoom_screen();
Packet zoom_filler(std::uint16_t number);
Packet zoom_probe();

/// What follows it are its attributes.
Packet stun(std::uint16_t type, std::uint8_t transaction = 1);
Packet stun_attribute(std::uint16_t type, std::string_view value);
Packet turn_channel();
/// A Send (0x16) or Data (0x17) indication.
Packet turn_indication(std::uint16_t type);
/// Microsoft's relays: towards ports 3479 to 3481, and a Send (4) or Data (0x115) on port 3478.
Packet microsoft_session();
Packet microsoft_turn(std::uint16_t type);
/// The framings of RTP in TCP: ChannelData with its padding, RFC 4571, and RTSP.
Packet padded_turn_channel();
Packet length_prefix();
Packet interleaved(std::uint8_t channel = 0);
Packet gre(std::uint8_t flags = 0);
Packet gtpu(bool with_extension = false);
Packet vxlan();
Packet geneve(std::size_t option_words = 0);
Packet mpls(bool last);
Packet pppoe();
Packet erspan2();
Packet erspan3(bool with_subheader = false);
/// `second` is the header's length field; `rest` fills its other six bytes and what follows.
Packet ipv6_extension(std::uint8_t type, std::uint8_t second = 0,
                      const Wire& rest = Wire().fill(6));

inline const std::string kClient = "10.0.0.1";
inline const std::string kZoomServer = "170.114.0.1";
inline const std::string kUnlisted = "203.0.113.9";

/// UDP between kClient's port 50000 and a far end.
Packet up(const std::string& to = kZoomServer, std::uint16_t port = 8801);
Packet down(const std::string& from = kZoomServer, std::uint16_t port = 8801);

}  // namespace mediatap::test
