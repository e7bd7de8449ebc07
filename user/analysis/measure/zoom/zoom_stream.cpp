#include "analysis/measure/zoom/zoom_stream.hpp"

#include <utility>

#include "analysis/measure/path/media_path.hpp"
#include "analysis/measure/quality/e_model.hpp"
#include "mediatap/zoom_wire.h"

namespace mediatap {
namespace {

/// A camera's longer step is a pause and no frame rate. A still screen really is that slow.
constexpr Duration kLongestCameraStep = 2s;
/// Speech comes in steps of 20 ms, at times 40 or 60, and silence in steps of 100.
constexpr Duration kLongestSpeechStep = 60ms;
/// The paper's timeout is 100 ms; a tenth is left for the error in the round trip.
constexpr Duration kRetransmitTimeout = 90ms;

Track::Position position_of(const mt_media_record& record) {
  return {from_unix_ns(record.header.time_ns), {record.rtp.timestamp}, record.rtp.sequence};
}

}  // namespace

ZoomStream::ZoomStream(const mt_media_record& first, Flow& flow, const StreamOptions& options,
                       CopyFinder& copies)
    : Stream(first, flow, options, 1),
      feedback_(&path().zoom_feedback()),
      copies_(copies),
      track_{first.ssrc, direction(), first.zoom.media, 0, position_of(first), position_of(first)},
      loss_at_start_(flow.traffic().total(direction()).loss()),
      loss_at_score_(loss_at_start_) {
  flow.on_stream();
  if (media() != MT_MEDIA_AUDIO) {
    use_clock(kVideoClock);
  }
}

void ZoomStream::on_moved() { feedback_ = &path().zoom_feedback(); }

void ZoomStream::measure(const mt_media_record& record, bool after_drop) {
  if (after_drop && playout_) {
    last_frame_.reset();
    playout_->restart();
  }
  measure_usual(record);
}

void ZoomStream::measure_usual(const mt_media_record& record) {
  follow_hop(record);
  if (record.rtp.payload_type == ZOOM_FEC_PAYLOAD_TYPE) {
    ++figures().fec_packets;
    figures().fec_bytes += record.rtp.payload_size;
    return;
  }
  const auto [arrival, index] = sequence().is_next(record.rtp.sequence)
                                    ? SequenceTracker::Result{Arrival::kInOrder, count_next(record)}
                                    : count_media(record);
  if (arrival == Arrival::kDuplicate || arrival == Arrival::kReordered) {
    judge_late_packet(record);
  } else {
    if (arrival == Arrival::kJump) {
      last_frame_.reset();
    }
    start_frame(record, index);
    if (const auto first = copies_.add(record, *this)) {
      measure_copy(record, *first);
    }
  }
  if (arrival != Arrival::kDuplicate) {
    assemble(record, index);
  }
}

inline void ZoomStream::follow_hop(const mt_media_record& record) {
  const Timestamp time = from_unix_ns(record.header.time_ns);
  const std::uint32_t clock_ms = record.zoom.hop_clock_ms;
  feedback_->on_media(flow(), direction(), media(), clock_ms, time);
  if (clock_ms != std::exchange(last_hop_clock_ms_, clock_ms)) {
    hop_jitter_.add(time, {clock_ms});
    hop_jitter_this_second_.add(hop_jitter_.jitter_or_zero());
  }
}

void ZoomStream::use_clock(ClockRate clock) {
  track_.clock_hz = clock.hz();
  jitter_.emplace(clock);
  playout_.emplace(media(), clock, buffer());
  last_frame_.reset();
}

/// Jitter is taken from each frame's first packet, since the others follow it in a burst.
inline void ZoomStream::start_frame(const mt_media_record& record, std::int64_t index) {
  track_.last = position_of(record);
  Speech speech = Speech::kNo;
  if (media() == MT_MEDIA_AUDIO) {
    if (const ZoomAudioType* type = find_zoom_audio_type(record.rtp.payload_type)) {
      if (!jitter_ || jitter_->clock() != type->clock) [[unlikely]] {
        use_clock(type->clock);
      }
      speech = type->speech;
      talk_time_estimated_ |= type->speech == Speech::kByStep;
    }
  }
  const Timestamp arrival = from_unix_ns(record.header.time_ns);
  const RtpTimestamp sent{record.rtp.timestamp};
  if (!jitter_ || (last_frame_ && last_frame_->sent == sent)) {
    return;
  }
  if (!last_frame_) {
    jitter_->skip_gap();
  }
  jitter_->add(arrival, sent);
  if (last_frame_) {
    count_step(*last_frame_, record, index);
  }
  // In place: the copy of a temporary would wait for the stores that have just filled it.
  FrameStart& frame = last_frame_.emplace();
  frame.arrival = arrival;
  frame.sent = sent;
  frame.index = index;
  frame.number = record.zoom.frame_number;
  frame.speech = speech;
}

inline void ZoomStream::count_step(const FrameStart& previous, const mt_media_record& record,
                                   std::int64_t index) {
  if (jitter_->has_jitter()) {
    figures().jitter.add(jitter_->jitter_or_zero());
  }
  const Duration step =
      jitter_->clock().duration_of(RtpTimestamp{record.rtp.timestamp} - previous.sent);
  if (step <= 0s) {
    return;
  }
  if (media() == MT_MEDIA_AUDIO) {
    if (previous.speech != Speech::kNo && step <= kLongestSpeechStep * (index - previous.index)) {
      figures().talk_time += step;
    }
  } else if (step <= kLongestCameraStep || media() == MT_MEDIA_SCREEN) {
    // The frame numbers say how many frames a step spans when some were lost whole.
    const int frames = static_cast<std::int16_t>(record.zoom.frame_number - previous.number);
    figures().frame_step.add(frames > 1 ? step / frames : step);
  }
}

void ZoomStream::judge_late_packet(const mt_media_record& record) {
  const auto round_trip = path().measured.round_trip();
  if (!round_trip || !last_frame_) {
    return;
  }
  const Timestamp due =
      last_frame_->arrival +
      jitter_->clock().duration_of(RtpTimestamp{record.rtp.timestamp} - last_frame_->sent);
  if (from_unix_ns(record.header.time_ns) - due >= *round_trip + kRetransmitTimeout) {
    ++rare_figures().retransmitted;
  }
}

void ZoomStream::measure_copy(const mt_media_record& record, const CopyFinder::Sighting& first) {
  if (direction() == Direction::kUp) {
    return;
  }
  Flow& origin = first.stream->flow();
  copies_.on_copy(flow(), origin);
  const Duration through_server = from_unix_ns(record.header.time_ns) - first.time;
  if (first.stream->direction() == Direction::kDown || through_server < 0s) {
    return;
  }
  flow().add_rtt(Side::kWan, {RttSource::kStreamCopy, through_server});
  origin.add_rtt(Side::kWan, {RttSource::kStreamCopy, through_server});
  sender_ = Address(origin.client_address());
  const auto from_sender = origin.path().measured.recent_rtt[Side::kLan].latest();
  const auto to_receiver = path().measured.recent_rtt[Side::kLan].latest();
  if (from_sender && to_receiver) {
    rare_figures().latency.add(through_server + (*from_sender + *to_receiver) / 2);
  }
}

inline void ZoomStream::assemble(const mt_media_record& record, std::int64_t index) {
  const mt_rtp_packet& rtp = record.rtp;
  const Timestamp arrival = from_unix_ns(record.header.time_ns);
  std::optional<CompleteFrame> frame =
      CompleteFrame{{rtp.timestamp}, arrival, 0s, rtp.payload_size, 1};
  if (media() != MT_MEDIA_AUDIO) {
    frame = frames_.add({.arrival = arrival,
                         .sent = {rtp.timestamp},
                         .index = index,
                         .size = rtp.payload_size,
                         .starts_frame = record.zoom.starts_frame != 0,
                         .ends_frame = rtp.marker != 0,
                         .frame_packets = record.zoom.frame_packets});
    if (frame) {
      count_frame(*frame, jitter_->jitter());
    }
  }
  if (frame && playout_) {
    if (const auto stall = playout_->add(*frame, record.zoom, index)) [[unlikely]] {
      using enum StallWindow::Cause;
      const auto cause = stall->by_loss ? kLoss : kDelay;
      count_stall(*stall);
      stalls().add(stall->length, stall->explained ? cause : kNothing);
    }
  }
}

void ZoomStream::prepare_tick(Timestamp /*now*/, bool second, bool /*final*/) {
  if (!second) {
    return;
  }
  hop_jitter_ms_ = std::exchange(hop_jitter_this_second_, {}).mean_ms();
  has_track_moved_ = hop_jitter_ms_.has_value();
}

void ZoomStream::close_second(Timestamp now, StreamReading& reading) {
  Stream::close_second(now, reading);
  reading.jitter_ms = hop_jitter_ms_;
}

void ZoomStream::describe(StreamEvent& event, const StreamFigures& figures, Duration period) {
  event.p2p = flow().role().kind == MT_FLOW_ZOOM_PEER;
  event.codec = "unknown";  // the payload is encrypted, and the payload types are Zoom's own
  if (jitter_) {
    event.clock_rate_hz = track_.clock_hz;
  }
  figures.describe(event, period);
  event.packets_fec = figures.fec_packets;
  event.sequence_gaps = figures.rare->missing;
  if (path().measured.round_trip()) {
    event.packets_retransmitted = figures.rare->retransmitted;
  }
  if (event.media_bitrate_bps) {
    event.fec_bitrate_bps = bit_rate(figures.fec_bytes, period);
  }
  event.sender_ip = sender_;
  event.latency_ms = figures.rare->latency.mean_ms();
  if (media() != MT_MEDIA_AUDIO) {
    figures.describe_frames(event, period);
  } else if (jitter_) {
    event.talk_time_s = to_seconds(figures.talk_time);
    event.talk_time_estimated = talk_time_estimated_;
  }
  score(event, figures);
}

/// From the flow's loss, since the stream's own gaps are not loss. Zoom's FEC is not allowed for.
void ZoomStream::score(StreamEvent& event, const StreamFigures& figures) {
  const LossCounts now = flow().traffic().total(direction()).loss();
  const LossCounts loss =
      now.since(event.ended ? loss_at_start_ : std::exchange(loss_at_score_, now));
  const CaptureAudit& capture = path().measured.capture;
  const bool is_sensors = capture.has_sensor_gap() && !event.ended;
  loss_at_start_.lost += is_sensors ? loss.lost : 0;
  const Count lost = (is_sensors || capture.drops_now() ? 0 : loss.lost) + loss.lost_beyond;
  const auto share = ratio(lost, loss.arrived + loss.lost);
  if (!share) {
    return;
  }
  event.loss_percent = 100 * std::min(*share, 1.0);
  if (media() == MT_MEDIA_AUDIO && jitter_) {
    // What comes after the buffer has run dry is lost to the listener, for as long as it is dry.
    const double late =
        std::min(to_seconds(figures.rare->late_time) / std::max(event.duration_s, 1.0), 1.0);
    event.voice =
        score_of({.codec = kWidebandStandIn,
                  .loss_percent = *event.loss_percent + late * (100 - *event.loss_percent),
                  .delay = mouth_to_ear(path().measured.round_trip()),
                  .covers_loss_beyond = flow().traffic().has_reports(direction())});
  }
}

}  // namespace mediatap
