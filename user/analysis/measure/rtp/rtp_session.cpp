#include "analysis/measure/rtp/rtp_session.hpp"

#include <algorithm>

#include "analysis/measure/path/media_path.hpp"
#include "analysis/measure/rtp/rtp_stream.hpp"

namespace mediatap {

void RtpSession::remove_if(const std::function<bool(const Stream&)>& goes) {
  streams_.erase(std::remove_if(streams_.begin(), streams_.end(),
                                [&](const RtpStream* stream) { return goes(*stream); }),
                 streams_.end());
}

RtpSession::Streams RtpSession::siblings_of(const RtpStream& stream) const {
  // Bounds a gap's cost where there are very many streams.
  constexpr std::ptrdiff_t kMostSiblings = 64;
  Streams found;
  const auto last = streams_.rbegin() + std::min(std::ssize(streams_), kMostSiblings);
  std::copy_if(streams_.rbegin(), last, std::back_inserter(found), [&](const RtpStream* other) {
    return other != &stream && other->direction() == stream.direction() &&
           other->sequence().has_started();
  });
  return found;
}

int RtpSession::filled_by_siblings(const RtpStream& stream, const Hole& hole) const {
  int filled = 0;
  for (const RtpStream* other : siblings_of(stream)) {
    const bool is_other_media = other->repairs() || (other->media() != stream.media() &&
                                                     other->media() != MT_MEDIA_UNKNOWN &&
                                                     stream.media() != MT_MEDIA_UNKNOWN);
    filled +=
        filled_by({other->key().ssrc, other->pattern().run_first, other->sequence().highest(),
                   other->pattern().run_start, other->sequence().highest_arrival(), is_other_media},
                  hole);
  }
  return std::min(filled, hole.numbers);
}

void RtpSession::excuse_in_siblings(const RtpStream& stream, std::uint16_t number) {
  for (RtpStream* other : siblings_of(stream)) {
    if (other->key().ssrc == stream.key().ssrc ||
        (&other->flow() == &stream.flow() && !stream.repairs())) {
      other->excuse(number);
    }
  }
}

/// In RIST, a repair stream has the next SSRC.
Maybe<Ssrc> RtpSession::original_of(const RtpStream& stream, const mt_rtp_packet& rtp) const {
  Maybe<Ssrc> original;
  for (const RtpStream* other : siblings_of(stream)) {
    const Step back = other->sequence().step_to(rtp.sequence, {rtp.timestamp}, {});
    const bool has_passed = back.numbers < 0 && back.ticks <= 0 &&
                            kVideoClock.duration_of(-std::int64_t{back.ticks}) <
                                other->last_arrival() - other->start() + 1s;
    if (&other->flow() == &stream.flow() && !other->repairs() &&
        other->packets() > 2 * stream.packets() && other->codec().is_media(rtp) &&
        (has_passed || stream.key().ssrc == other->key().ssrc + 1)) {
      original = Ssrc{other->key().ssrc};
    }
  }
  return original;
}

void RtpSession::on_report(const Flow& flow, Direction direction, const RtcpPacket& packet,
                           Timestamp time, bool is_sender_known) {
  PathMeasurements::Way& own = flow.path().measured.ways[direction];
  PathMeasurements::Way& other = flow.path().measured.ways[opposite(direction)];

  own.sender.on_control(Control::kRtcp, time);
  for (RtpStream* stream : streams_) {
    if (stream->direction() == direction) {
      own.sender.on_media(stream->last_arrival());
      stream->on_senders_packet(packet, time);
    } else {
      stream->on_receivers_packet(packet, time);
    }
  }
  if (packet.is_clear && (!packet.blocks.empty() || packet.names_no_source())) {
    other.empty_reports.add(packet.blocks.empty(), time);
  }
  if (packet.says_goodbye) {
    own.sender.on_goodbye(time);
    own.receiver = other.receiver = {};
  }
  // Media that has never passed here, and does on another path, is not missing.
  if (packet.is_clear && !packet.senders.empty() &&
      (own.sender.last_media() != Timestamp() || !is_sender_known)) {
    const SenderReport& report = packet.senders.front();
    own.claims.on_sender_report(report.ssrc, report.packets, time, own.sender.last_media(),
                                flow.traffic().total(direction).packets);
  }
  for (const ReportBlock& block : packet.blocks) {
    if (block.highest_sequence != 0) {
      other.claims.on_received_elsewhere(block.ssrc);
    }
  }
}

void RtpSession::on_feedback(const Flow& flow, Direction about, RtcpOpening opening,
                             Timestamp time) {
  if (opening != RtcpOpening::kOtherFeedback) {
    flow.path().measured.encrypted_way(about).feedback.on_feedback(
        time, opening == RtcpOpening::kCongestionFeedback);
  }
  for (RtpStream* stream : streams_) {
    if (stream->direction() == about && stream->webrtc() != nullptr) {
      stream->webrtc()->on_possible_request(time);
    }
  }
}

}  // namespace mediatap
