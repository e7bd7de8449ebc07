/// Zoom's messages, written field by field.
#pragma once

#include <vector>

#include "simulate/zoom_source.hpp"

namespace mediatap::sim {

/// What a receiver has to say about one media kind.
struct Reception {
  Kind kind = Kind::kAudio;
  std::uint32_t last_clock_ms = 0;
  Duration held{};
  std::uint16_t received = 0;
  std::uint16_t lost = 0;
};

Wire media_message(const MediaPacket& packet, std::uint16_t hop_number, std::uint32_t clock_ms);
Wire filler_message(std::uint16_t hop_number, std::uint32_t clock_ms);
Wire feedback_message(const std::vector<Reception>& receptions);
Wire sender_report_message(const MediaPacket& packet, std::uint64_t sent);
Wire peer_check_message();
Wire time_wrapped(const Wire& message, std::uint32_t clock_ms);

/// The server header's forms.
Wire hello_packet(bool answer);
Wire ping_packet(bool pong, std::uint32_t counter, std::uint32_t clock_ms);
Wire data_packet(const Wire& message, std::uint16_t sequence, bool from_server);
Wire data_packet_of_2019(const Wire& message);

/// Zoom's own STUN, before a peer-to-peer call, and the standard one of the browser client.
Wire zoom_probe_packet(bool answer, std::uint64_t transaction);
Wire stun_packet(bool answer, std::uint64_t transaction, const Endpoint& seen_from);
Wire dtls_packet(std::size_t size, std::uint32_t number);

}  // namespace mediatap::sim
