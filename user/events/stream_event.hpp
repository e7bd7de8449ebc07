#pragma once

#include "events/field_types.hpp"

namespace mediatap {

/// Names an RTP stream: a 5-tuple and an SSRC.
struct StreamIdentity {
  Endpoint src;
  Endpoint dst;
  Text transport;
  Text community_id;
  Ssrc ssrc{};
  Text app;
  Text media;
  Text direction;
  Text call_id;

  const Endpoint& client() const { return direction == "up" ? src : dst; }
  const Endpoint& server() const { return direction == "up" ? dst : src; }

  static void fields(auto& e, auto&& field) {
    field("src_ip", e.src.ip, "The sender's address.");
    field("src_port", e.src.port, "The sender's port.");
    field("dst_ip", e.dst.ip, "The receiver's address.");
    field("dst_port", e.dst.port, "The receiver's port.");
    field("transport", e.transport, "`udp` or `tcp`.");
    field("community_id", e.community_id, "The connection's Community ID, version 1.");
    field("ssrc", e.ssrc, "The RTP synchronization source.");
    field("app", e.app, "`zoom` or `rtp`.");
    field("media", e.media, "`audio`, `video` or `screen`.");
    field("direction", e.direction, "`up` from the client, or `down` to it.");
    field("call_id", e.call_id, "The call.");
  }
};

/// A mean opinion score and its inputs. All are empty for what is not voice.
struct VoiceScore {
  Maybe<double> mos;
  Maybe<bool> estimated;
  Maybe<double> loss_percent;
  Maybe<double> burst_ratio;
  Maybe<double> delay_ms;
  Maybe<double> impairment;
  Maybe<double> robustness;
  Maybe<bool> covers_loss_beyond;

  static void fields(auto& e, auto&& field) {
    field("mos", e.mos, "Voice quality by the E-model, from 1 to 4.41.");
    field("mos_estimated", e.estimated,
          "True if the codec has no published values, or the delay or the loss beyond is unknown.");
    field("mos_loss_percent", e.loss_percent, "The loss that went into it, with late packets.");
    field("mos_burst_ratio", e.burst_ratio, "How much the losses came together; 1 is random.");
    field("mos_delay_ms", e.delay_ms, "The one-way delay that went into it, if known.");
    field("mos_impairment", e.impairment, "The codec's equipment impairment, Ie.");
    field("mos_robustness", e.robustness, "The codec's robustness to loss, Bpl.");
    field("mos_covers_loss_beyond", e.covers_loss_beyond,
          "False if the receiver does not report: the score then holds only at the monitor.");
  }
};

struct StreamEvent {
  bool ended = false;
  StreamIdentity id;
  Maybe<bool> p2p;
  Text meeting_id;
  Text codec;
  Text codec_variant;
  Text codec_evidence;
  Maybe<Count> payload_type;
  Maybe<Count> clock_rate_hz;
  double duration_s = 0;
  Count packets = 0;
  Maybe<Count> packets_lost;
  Maybe<Count> packets_lost_beyond;
  Maybe<Count> packets_fec;
  Maybe<Count> sequence_gaps;
  Count packets_duplicate = 0;
  Count packets_reordered = 0;
  Maybe<Count> packets_retransmitted;
  Maybe<Count> packets_unmeasured;
  Count media_bytes = 0;
  Maybe<double> media_bitrate_bps;
  Maybe<double> fec_bitrate_bps;
  Maybe<Count> frames;
  Maybe<double> frame_rate_fps;
  Maybe<double> encoder_frame_rate_fps;
  Maybe<double> frame_size_bytes;
  Maybe<double> frame_delay_ms;
  Maybe<double> frame_delay_max_ms;
  Maybe<double> jitter_ms;
  Maybe<double> jitter_max_ms;
  Maybe<Count> stalls;
  Maybe<double> stall_time_s;
  Maybe<double> talk_time_s;
  Maybe<bool> talk_time_estimated;
  Maybe<Address> sender_ip;
  Maybe<double> latency_ms;
  Maybe<Count> receiver_packets_lost;
  Maybe<double> receiver_jitter_ms;
  Maybe<double> receiver_loss_percent;
  Maybe<double> receiver_discard_percent;
  Maybe<double> receiver_mos;
  Maybe<double> loss_percent;
  Maybe<Count> packets_late;
  Maybe<Ssrc> repairs_ssrc;
  Maybe<Count> packets_repaired;
  Maybe<double> queue_delay_ms;
  Maybe<double> queue_delay_max_ms;
  VoiceScore voice;

  static void fields(auto& e, auto&& field) {
    StreamIdentity::fields(e.id, field);
    field("p2p", e.p2p, "Zoom: whether the stream runs between two clients.");
    field("meeting_id", e.meeting_id, "Zoom: the meeting, known about 2 s after its first media.");
    field("codec", e.codec, "The SDP name in lower case, or `unknown`.");
    field("codec_variant", e.codec_variant, "Its rate, mode or framing, where that shows.");
    field("codec_evidence", e.codec_evidence,
          "What the name rests on: `payload_type`, `sdp`, `payload` or `size_and_clock`.");
    field("payload_type", e.payload_type, "RTP: the payload type of the media.");
    field("clock_rate_hz", e.clock_rate_hz, "The RTP clock.");
    field("duration_s", e.duration_s, "The time that the figures cover.");
    field("packets", e.packets, "All RTP packets, with FEC and duplicates.");
    field("packets_lost", e.packets_lost, "RTP: sequence numbers that never reached the monitor.");
    field("packets_lost_beyond", e.packets_lost_beyond,
          "RTP: those that passed it and did not arrive, by the receiver's reports or requests.");
    field("packets_fec", e.packets_fec, "Zoom: packets of forward error correction.");
    field("sequence_gaps", e.sequence_gaps, "Zoom: RTP numbers not seen. This is not path loss.");
    field("packets_duplicate", e.packets_duplicate, "Packets whose number was seen before.");
    field("packets_reordered", e.packets_reordered, "Packets that came after a later one.");
    field("packets_retransmitted", e.packets_retransmitted,
          "Zoom: packets late by a round trip and 100 ms, so probably sent again.");
    field("packets_unmeasured", e.packets_unmeasured,
          "Packets that were counted, but whose records the agent dropped.");
    field("media_bytes", e.media_bytes, "RTP payload, without FEC and duplicates.");
    field("media_bitrate_bps", e.media_bitrate_bps, "`media_bytes` over the duration.");
    field("fec_bitrate_bps", e.fec_bitrate_bps, "Zoom: the RTP payload of FEC over the duration.");
    field("frames", e.frames, "Complete frames of video or screen share.");
    field("frame_rate_fps", e.frame_rate_fps, "Complete frames over the duration.");
    field("encoder_frame_rate_fps", e.encoder_frame_rate_fps,
          "The rate that the RTP timestamps show.");
    field("frame_size_bytes", e.frame_size_bytes, "The mean payload of a complete frame.");
    field("frame_delay_ms", e.frame_delay_ms, "Mean time from a frame's first packet to its last.");
    field("frame_delay_max_ms", e.frame_delay_max_ms, "The longest such time.");
    field("jitter_ms", e.jitter_ms, "Mean RFC 3550 jitter: by frame for Zoom, else by packet.");
    field("jitter_max_ms", e.jitter_max_ms, "The highest jitter.");
    field("stalls", e.stalls,
          "Times that a model of the receiver's buffer ran dry. For WebRTC video, freezes.");
    field("stall_time_s", e.stall_time_s, "How long it was dry.");
    field("talk_time_s", e.talk_time_s, "How long the sender spoke: Zoom, and audio with levels.");
    field("talk_time_estimated", e.talk_time_estimated,
          "True where speech is inferred from the packet rate.");
    field("sender_ip", e.sender_ip, "Zoom: the local participant whose stream this is a copy of.");
    field("latency_ms", e.latency_ms,
          "One way from `sender_ip`, through the server, to the client.");
    field("receiver_packets_lost", e.receiver_packets_lost,
          "RTP: the loss since the start, in the receiver's latest report.");
    field("receiver_jitter_ms", e.receiver_jitter_ms, "RTP: the jitter in that report.");
    VoiceScore::fields(e.voice, field);
    field("loss_percent", e.loss_percent,
          "Known loss on the way, before and beyond the monitor. For Zoom, its connection's.");
    field("packets_late", e.packets_late, "RTP voice: packets too late for the receiver's buffer.");
    field("repairs_ssrc", e.repairs_ssrc,
          "This stream only sends that one's packets again. It has no `media`.");
    field("packets_repaired", e.packets_repaired,
          "Of `packets_lost`, those that a repair stream brought later.");
    field("queue_delay_ms", e.queue_delay_ms,
          "Mean wait before the monitor, above the quickest packet's, by the send time.");
    field("queue_delay_max_ms", e.queue_delay_max_ms, "The longest such wait.");
    field("receiver_loss_percent", e.receiver_loss_percent,
          "RTCP XR: the receiver's loss since the start.");
    field("receiver_discard_percent", e.receiver_discard_percent,
          "RTCP XR: what its buffer has thrown away as too late or too early.");
    field("receiver_mos", e.receiver_mos, "RTCP XR: its own score for listening.");
  }
};

}  // namespace mediatap
