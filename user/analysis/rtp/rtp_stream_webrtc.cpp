/// What an RTP stream makes of header extensions, padding and retransmissions, which SRTP does not
/// hide.
#include <algorithm>

#include "analysis/call/call.hpp"
#include "analysis/rtp/rtp_stream.hpp"

namespace mediatap {
namespace {

/// A repair stream has found an original by then.
constexpr int kLeastLikeness = -32;
constexpr int kMostLikeness = 32;
/// Senders probe the path with padding and with copies, side by side.
constexpr Duration kProbe = 100ms;
/// No receiver asks twice for one packet within this.
constexpr Duration kBackToBack = 10ms;
/// A browser probes hardest as a call starts.
constexpr Duration kOpening = 6s;
/// From a request to the copy, beyond the round trip to the sender; and that, if it is unknown.
constexpr Duration kToAnswer = 100ms;
constexpr Duration kFarRoundTrip = 300ms;

}  // namespace

bool RtpStream::read_extended(const mt_media_record& record, SequenceTracker::Result result) {
  const mt_rtp_packet& rtp = record.rtp;
  if (!extended_) {
    extended_ = std::make_unique<Extended>();
    flow().call().add_clues({.traits = ServiceClues::kElements});
  }
  // SRTP hides the count, but WebRTC pads only packets that hold nothing else.
  const bool is_padding = rtp.padded != 0 && rtp.marker == 0;
  read_elements(record, is_padding || result.arrival != Arrival::kInOrder);
  if (is_padding) {
    figures().media_bytes -= rtp.payload_size;
    extended_->last_probe = from_unix_ns(record.header.time_ns);
    find_padded(rtp);
  } else if (media() != MT_MEDIA_AUDIO && extended_->likeness > kLeastLikeness) {
    find_resent(record);
  }
  auto& video = extended_->video;
  if (repairs_ || media() == MT_MEDIA_AUDIO) {
    video.reset();
  } else if (!video && !is_padding) {
    video = std::make_unique<Extended::Video>();
  }
  if (is_padding) {
    frame_starts_.pass_over(result.index);
  }
  const bool is_media = !is_padding && (codec_.current().packets == 0 || codec_.is_media(rtp));
  const bool is_new =
      !video || result.arrival == Arrival::kJump || video->log.add(result.index, rtp, is_media);
  return is_new && !is_padding;
}

void RtpStream::read_elements(const mt_media_record& record, bool is_out_of_turn) {
  const Timestamp time = from_unix_ns(record.header.time_ns);
  CallEvidence::SecureWay& way = flow().call().evidence().secure_way(direction());
  const bool is_numbered = flow().numbers(direction()).add(record.elements, time);
  if (is_numbered) {
    way.feedback.on_numbered_packet(time);
  }
  if (is_out_of_turn || repairs_) {
    return;
  }
  if (media() != MT_MEDIA_VIDEO) {
    figures().talk_time += extended_->level.add(record.elements, record.rtp, time);
  }
  if (extended_->level.is_known()) {
    codec_.take_for_audio();
  }
  // Teams stamps its video before it paces it. A sender that numbers its packets does so after.
  if (const auto delay = extended_->queue.add(record.elements, time);
      delay && (is_numbered || media() == MT_MEDIA_AUDIO)) {
    extended_->queue_delay = *delay;
    rare_figures().queue_delay.add(*delay);
    way.queue.add(*delay, *delay > buffer());
  }
  if (const auto* video = extended_video(); video != nullptr && video->has_repair_stream) {
    way.resent.arrived += time - start() > kOpening ? 1 : 0;
  }
}

/// A repair stream that has had nothing to repair pads, with about the timestamps of its video.
void RtpStream::find_padded(const mt_rtp_packet& padding) {
  if (repairs_ || media() != MT_MEDIA_UNKNOWN || codec_.current().packets >= MT_HELD_PACKETS) {
    return;
  }
  for (const RtpStream* other : siblings()) {
    const Step step = other->sequence().step_to(0, {padding.timestamp}, {});
    if (other->extended_video() != nullptr && other->key().ssrc != key().ssrc &&
        !other->codec_.is_media(padding) && abs(kVideoClock.duration_of(step.ticks)) < 1s) {
      repairs_ = Ssrc{other->key().ssrc};
      other->extended_video()->has_repair_stream = true;
      return;
    }
  }
}

/// Layers of simulcast may share their timestamps, but they share their payload type too.
void RtpStream::find_resent(const mt_media_record& record) {
  int& likeness = extended_->likeness;
  for (RtpStream* other : siblings()) {
    const Ssrc ssrc{other->key().ssrc};
    if (other->extended_video() != nullptr && other->key().ssrc != key().ssrc &&
        (likeness < kMostLikeness || repairs_ == ssrc) && !other->codec_.is_media(record.rtp) &&
        other->take_resent(record, *this)) {
      likeness = std::min(std::max(likeness, 0) + 4, kMostLikeness);
      repairs_ = ssrc;
      return;
    }
  }
  if (likeness < kMostLikeness && --likeness == kLeastLikeness) {
    repairs_.reset();
  }
}

bool RtpStream::take_resent(const mt_media_record& record, RtpStream& repair_stream) {
  using Kind = PacketLog::Match::Kind;
  const Timestamp time = from_unix_ns(record.header.time_ns);
  Extended::Video& video = *extended_video();
  Extended& repairs = *repair_stream.extended_;
  const PacketLog::Match match =
      video.log.take(record.rtp, repair_stream.repairs_ == Ssrc{key().ssrc});
  if (match.kind == Kind::kNone) {
    return false;
  }
  video.has_repair_stream = true;
  if (time - std::exchange(repairs.last_copy, time) < kBackToBack && match.kind == Kind::kAgain) {
    repairs.last_probe = time;
  }
  if (match.kind == Kind::kRepair) {
    assemble_repair(record, match);
  }
  // A receiver misses a packet only when a later one comes, and must then say so. Other copies are
  // probes. Reports in the clear have the better count.
  CallEvidence& evidence = flow().call().evidence();
  const Duration to_sender =
      evidence.rtt(side_before(direction())).latest().value_or(kFarRoundTrip);
  if (match.kind == Kind::kCopy && !is_reported_on_ && match.index < video.asked_below &&
      time - video.asked_at < to_sender + kToAnswer && time - repairs.last_probe > kProbe) {
    ++rare_figures().lost_beyond;
    flow().add_loss_beyond(direction(), 1);
    evidence.secure_way(direction()).resent.lost_beyond += time - start() > kOpening ? 1 : 0;
  }
  return true;
}

void RtpStream::assemble_repair(const mt_media_record& record, const PacketLog::Match& match) {
  const mt_rtp_packet& rtp = record.rtp;
  const Timestamp time = from_unix_ns(record.header.time_ns);
  const auto size = static_cast<std::uint32_t>(rtp.payload_size - PacketLog::kOriginalNumberSize);
  ++rare_figures().repaired;
  frame_starts_.is_start(match.index, {rtp.timestamp}, rtp.marker != 0);
  if (const auto frame = frames_.add(
          {time, {rtp.timestamp}, match.index, size, match.starts_frame, rtp.marker != 0})) {
    show(*frame, 0, true);
  }
  if (match.next_frame) {
    if (const auto frame = frames_.add_start({*match.next_frame}, match.index + 1, time)) {
      show(*frame, 0, true);
    }
  }
}

void RtpStream::on_possible_request(Timestamp time) {
  if (Extended::Video* video = extended_video()) {
    // Transport-wide numbers show a loss by the next packet of any stream.
    const bool is_followed =
        flow().call().evidence().secure_way(direction()).feedback.last_packet() > last_arrival();
    video->asked_at = time;
    video->asked_below = highest_index_ + (is_followed ? 1 : 0);
    if (video->has_repair_stream) {
      flow().add_loss_beyond(direction(), 0);
    }
  }
}

void RtpStream::show(const CompleteFrame& frame, Count lost, bool was_repaired) {
  count_frame(frame, jitter_ ? jitter_->jitter() : std::nullopt);
  const auto length = extended_video()->freezes.add(frame, lost, was_repaired);
  if (!length || media() != MT_MEDIA_VIDEO) {
    return;
  }
  const bool by_loss = lost > 0 || was_repaired;
  count_stall({*length, by_loss, false});
  const auto cause = 2 * extended_->queue_delay > *length ? StallWindow::Cause::kDelay
                                                          : StallWindow::Cause::kNothing;
  stalls().add(*length, by_loss ? StallWindow::Cause::kLoss : cause);
}

/// An outage beyond the monitor freezes a picture whose frames all pass.
void RtpStream::testify_to_freezes() {
  const auto outage = flow().call().evidence().secure_way(direction()).feedback.ended();
  if (outage && media() == MT_MEDIA_VIDEO) {
    count_stall({*outage, true, false});
  }
}

void RtpStream::describe_extended(StreamEvent& event, const StreamFigures& figures) const {
  event.queue_delay_ms = figures.rare->queue_delay.mean_ms();
  event.queue_delay_max_ms = figures.rare->queue_delay.max_ms();
  if (extended_->level.is_known()) {
    event.talk_time_s = to_seconds(figures.talk_time);
    event.talk_time_estimated = false;
  }
  if (const auto* video = extended_video(); video != nullptr && video->has_repair_stream) {
    event.packets_repaired = figures.rare->repaired;
    event.packets_lost_beyond = figures.rare->lost_beyond;
  }
}

}  // namespace mediatap
