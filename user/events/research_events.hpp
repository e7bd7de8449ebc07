#pragma once

#include "events/stream_event.hpp"

namespace mediatap {

struct FrameEvent {
  StreamIdentity id;
  Count rtp_timestamp = 0;
  Count packets = 0;
  double frame_size_bytes = 0;
  double frame_delay_ms = 0;
  Maybe<double> jitter_ms;

  static void fields(auto& e, auto&& field) {
    StreamIdentity::fields(e.id, field);
    field("rtp_timestamp", e.rtp_timestamp, "The frame's RTP timestamp.");
    field("packets", e.packets, "The frame's packets, without FEC.");
    field("frame_size_bytes", e.frame_size_bytes, "Their payload.");
    field("frame_delay_ms", e.frame_delay_ms, "From the first of them to the last.");
    field("jitter_ms", e.jitter_ms, "The stream's jitter at this frame.");
  }
};

struct PacketEvent {
  StreamIdentity id;
  Count rtp_sequence = 0;
  Count rtp_timestamp = 0;
  Count payload_type = 0;
  bool marker = false;
  Count payload_bytes = 0;

  static void fields(auto& e, auto&& field) {
    StreamIdentity::fields(e.id, field);
    field("rtp_sequence", e.rtp_sequence, "The RTP sequence number.");
    field("rtp_timestamp", e.rtp_timestamp, "The RTP timestamp.");
    field("payload_type", e.payload_type, "The RTP payload type. Zoom's FEC is 110.");
    field("marker", e.marker, "The RTP marker bit.");
    field("payload_bytes", e.payload_bytes, "What follows the RTP header and its extensions.");
  }
};

}  // namespace mediatap
