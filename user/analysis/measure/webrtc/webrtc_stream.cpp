#include "analysis/measure/webrtc/webrtc_stream.hpp"

#include <algorithm>

#include "analysis/measure/path/media_path.hpp"
#include "analysis/measure/rtp/rtp_stream.hpp"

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

WebRtcStream::Video* WebRtcStream::video_of(const RtpStream& stream) {
  return stream.webrtc() != nullptr ? stream.webrtc()->video_.get() : nullptr;
}

bool WebRtcStream::add(const mt_media_record& record, SequenceTracker::Result result) {
  const mt_rtp_packet& rtp = record.rtp;
  // SRTP hides the count, but WebRTC pads only packets that hold nothing else.
  const bool is_padding = rtp.padded != 0 && rtp.marker == 0;
  read_elements(record, is_padding || result.arrival != Arrival::kInOrder);
  if (is_padding) {
    stream_.figures().media_bytes -= rtp.payload_size;
    last_probe_ = from_unix_ns(record.header.time_ns);
    find_padded(rtp);
  } else if (stream_.media() != MT_MEDIA_AUDIO && likeness_ > kLeastLikeness) {
    find_resent(record);
  }
  if (stream_.repairs() || stream_.media() == MT_MEDIA_AUDIO) {
    video_.reset();
  } else if (!video_ && !is_padding) {
    video_ = std::make_unique<Video>();
  }
  if (is_padding) {
    stream_.frames().pass_over(result.index);
  }
  const bool is_media =
      !is_padding && (stream_.codec().current().packets == 0 || stream_.codec().is_media(rtp));
  const bool is_new =
      !video_ || result.arrival == Arrival::kJump || video_->log.add(result.index, rtp, is_media);
  return is_new && !is_padding;
}

void WebRtcStream::read_elements(const mt_media_record& record, bool is_out_of_turn) {
  const Timestamp time = from_unix_ns(record.header.time_ns);
  PathMeasurements::EncryptedWay& way = stream_.path().measured.encrypted_way(stream_.direction());
  const bool is_numbered =
      stream_.flow().traffic().numbers(stream_.direction()).add(record.elements, time);
  // Where no number shows which packets get feedback, voice beside video may get none.
  const bool is_answered_anyway = (way.feedback.needs_no_numbers() || hides_elements(record.rtp)) &&
                                  (stream_.media() != MT_MEDIA_AUDIO || stream_.siblings().empty());
  if (is_numbered || is_answered_anyway) {
    way.feedback.on_packet(time);
  }
  if (is_out_of_turn || stream_.repairs()) {
    return;
  }
  if (stream_.media() != MT_MEDIA_VIDEO) {
    stream_.figures().talk_time += level_.add(record.elements, record.rtp, time);
  }
  if (level_.is_known()) {
    stream_.codec().take_for_audio();
  }
  // Teams stamps its video before it paces it. A sender that numbers its packets does so after.
  if (const auto delay = queue_.add(record.elements, time);
      delay && (is_numbered || stream_.media() == MT_MEDIA_AUDIO)) {
    queue_delay_ = *delay;
    stream_.rare_figures().queue_delay.add(*delay);
    way.queue.add(*delay, *delay > stream_.buffer());
  }
  if (video_ && video_->has_repair_stream) {
    way.resent.arrived += time - stream_.start() > kOpening ? 1 : 0;
  }
}

/// A repair stream that has had nothing to repair pads, with about the timestamps of its video.
void WebRtcStream::find_padded(const mt_rtp_packet& padding) {
  if (stream_.repairs() || stream_.media() != MT_MEDIA_UNKNOWN ||
      stream_.codec().current().packets >= MT_HELD_PACKETS) {
    return;
  }
  for (const RtpStream* other : stream_.siblings()) {
    const Step step = other->sequence().step_to(0, {padding.timestamp}, {});
    if (video_of(*other) != nullptr && other->key().ssrc != stream_.key().ssrc &&
        !other->codec().is_media(padding) && abs(kVideoClock.duration_of(step.ticks)) < 1s) {
      stream_.set_repairs(Ssrc{other->key().ssrc});
      video_of(*other)->has_repair_stream = true;
      return;
    }
  }
}

/// Layers of simulcast may share their timestamps, but they share their payload type too.
void WebRtcStream::find_resent(const mt_media_record& record) {
  for (const RtpStream* other : stream_.siblings()) {
    const Ssrc ssrc{other->key().ssrc};
    if (video_of(*other) != nullptr && other->key().ssrc != stream_.key().ssrc &&
        (likeness_ < kMostLikeness || stream_.repairs() == ssrc) &&
        !other->codec().is_media(record.rtp) && other->webrtc()->take_resent(record, *this)) {
      likeness_ = std::min(std::max(likeness_, 0) + 4, kMostLikeness);
      stream_.set_repairs(ssrc);
      return;
    }
  }
  if (likeness_ < kMostLikeness && --likeness_ == kLeastLikeness) {
    stream_.set_repairs(std::nullopt);
  }
}

bool WebRtcStream::take_resent(const mt_media_record& record, WebRtcStream& repairs) {
  using Kind = PacketLog::Match::Kind;
  const Timestamp time = from_unix_ns(record.header.time_ns);
  Video& video = *video_;
  const PacketLog::Match match =
      video.log.take(record.rtp, repairs.stream_.repairs() == Ssrc{stream_.key().ssrc});
  if (match.kind == Kind::kNone) {
    return false;
  }
  video.has_repair_stream = true;
  if (time - std::exchange(repairs.last_copy_, time) < kBackToBack && match.kind == Kind::kAgain) {
    repairs.last_probe_ = time;
  }
  if (match.kind == Kind::kRepair) {
    stream_.add_repaired(record, match);
  }
  // A receiver misses a packet only when a later one comes, and must then say so. Other copies are
  // probes. Reports in the clear have the better count.
  PathMeasurements& measured = stream_.path().measured;
  const Duration to_sender =
      measured.recent_rtt[side_before(stream_.direction())].latest().value_or(kFarRoundTrip);
  if (match.kind == Kind::kCopy && !stream_.is_reported_on() && match.index < video.asked_below &&
      time - video.asked_at < to_sender + kToAnswer && time - repairs.last_probe_ > kProbe) {
    ++stream_.rare_figures().lost_beyond;
    stream_.flow().traffic().add_loss_beyond(stream_.direction(), 1);
    measured.encrypted_way(stream_.direction()).resent.lost_beyond +=
        time - stream_.start() > kOpening ? 1 : 0;
  }
  return true;
}

void WebRtcStream::on_possible_request(Timestamp time) {
  if (Video* video = video_.get()) {
    // Transport-wide numbers show a loss by the next packet of any stream.
    const bool is_followed =
        stream_.path().measured.encrypted_way(stream_.direction()).feedback.last_packet() >
        stream_.last_arrival();
    video->asked_at = time;
    video->asked_below = stream_.highest_index() + (is_followed ? 1 : 0);
    if (video->has_repair_stream) {
      stream_.flow().traffic().add_loss_beyond(stream_.direction(), 0);
    }
  }
}

void WebRtcStream::describe(StreamEvent& event, const StreamFigures& figures) const {
  event.queue_delay_ms = figures.rare->queue_delay.mean_ms();
  event.queue_delay_max_ms = figures.rare->queue_delay.max_ms();
  if (level_.is_known()) {
    event.talk_time_s = to_seconds(figures.talk_time);
    event.talk_time_estimated = false;
  }
  if (video_ && video_->has_repair_stream) {
    event.packets_repaired = figures.rare->repaired;
    event.packets_lost_beyond = figures.rare->lost_beyond;
  }
}

}  // namespace mediatap
