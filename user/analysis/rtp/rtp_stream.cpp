#include "analysis/rtp/rtp_stream.hpp"

#include <utility>
#include <vector>

#include "analysis/leg.hpp"
#include "analysis/quality/e_model.hpp"

namespace mediatap {
namespace {

/// Several seconds of video, which is time enough to measure a clock.
constexpr std::size_t kMaxUntimed = 2048;
constexpr Duration kLongestFrameStep = 2s;
constexpr Duration kLongestRtt = 10s;

}  // namespace

RtpStream::RtpStream(const mt_media_record& first, CallFlow& flow, const Context& context,
                     RtcpRouter& router)
    : Stream(first, flow, context,
             context.options.rtp_min_packets > MT_MOST_CONFIRMING_PACKETS
                 ? context.options.rtp_min_packets
                 : 1),
      router_(router) {
  router.add(*this);
}

RtpStream::~RtpStream() { router_.remove(*this); }

void RtpStream::measure(const mt_media_record& record, bool after_drop) {
  const mt_rtp_packet& rtp = record.rtp;
  const Timestamp time = from_unix_ns(record.header.time_ns);
  const auto [arrival, index] = count_media(record);
  if (arrival == Arrival::kDuplicate) {
    return;
  }
  if (arrival != Arrival::kReordered) {
    const std::uint8_t type_before = codec_.current().payload_type;
    codec_.add(rtp, time, index == std::exchange(highest_index_, index) + 1);
    if (codec_.current().payload_type != type_before) {
      untimed_.clear();
    }
    follow_clock();
  }
  if (!codec_.is_media(rtp)) {
    frame_starts_.pass_over(index);
    return;
  }
  if (jitter_ && (after_drop || arrival == Arrival::kJump)) {
    jitter_->skip_gap();
    playout_->restart();
  }
  time_packet({time, {rtp.timestamp}, rtp.marker != 0});
  if (media() != MT_MEDIA_AUDIO) {
    assemble(record, index);
  } else if (playout_) {
    if (rtp.marker != 0) {  // a new talk spurt, for which a receiver sets its buffer anew
      playout_->restart();
    }
    play({{rtp.timestamp}, time, 0s, rtp.payload_size, 1}, index);
  }
}

void RtpStream::follow_clock() {
  if (codec_.current().clock_hz != (jitter_ ? jitter_->clock().hz() : 0)) {
    use_clock(codec_.current().clock_hz);
  }
}

void RtpStream::use_clock(std::uint32_t hz) {
  jitter_.reset();
  playout_.reset();
  if (hz != 0) {
    jitter_.emplace(ClockRate(hz));
    playout_.emplace(ClockRate(hz), buffer());
    for (const Arrived& packet : std::exchange(untimed_, std::vector<Arrived>())) {
      time_packet(packet);
    }
  }
}

void RtpStream::time_packet(const Arrived& packet) {
  if (!jitter_) {
    if (untimed_.size() == kMaxUntimed) {
      untimed_.clear();
    }
    untimed_.push_back(packet);
    return;
  }
  jitter_->add(packet.time, packet.sent, packet.marker && media() == MT_MEDIA_AUDIO);
  if (const auto& jitter = jitter_->jitter()) {
    figures().jitter.add(*jitter);
  }
}

void RtpStream::assemble(const mt_media_record& record, std::int64_t index) {
  const mt_rtp_packet& rtp = record.rtp;
  const RtpTimestamp sent{rtp.timestamp};
  const bool starts = frame_starts_.is_start(index, sent, rtp.marker != 0);
  // Steps are summed with their sign, so that B-frames, which go back, even out.
  if (index == highest_index_ && newest_frame_ != sent) {
    const auto previous = std::exchange(newest_frame_, sent);
    const Duration step = kVideoClock.duration_of(sent - previous.value_or(sent));
    if (previous && starts && abs(step) <= kLongestFrameStep) {
      figures().frame_step.add(step);
    }
  }
  const auto frame = frames_.add({.arrival = from_unix_ns(record.header.time_ns),
                                  .sent = sent,
                                  .index = index,
                                  .size = rtp.payload_size,
                                  .starts_frame = starts,
                                  .ends_frame = rtp.marker != 0});
  if (frame) {
    count_frame(*frame, jitter_ ? jitter_->jitter() : std::nullopt);
    if (playout_) {
      play(*frame, index);
    }
  }
}

/// Without a clock for the hop, a late frame may be the sender's fault. Only loss has a side.
void RtpStream::play(const CompleteFrame& frame, std::int64_t index) {
  const bool any_lost = missing() > std::exchange(missing_when_played_, missing());
  const std::int64_t skipped = index - std::exchange(played_index_, index) - frame.packets;
  if (const auto stall = playout_->add(frame.arrival, frame.sent,
                                       any_lost && skipped > 0 ? static_cast<Count>(skipped) : 0)) {
    count_stall(*stall, stall->by_loss);
  }
}

void RtpStream::on_sender_report(const SenderReport& report, Timestamp time) {
  sender_reports_.ask(report.token, time);
}

void RtpStream::on_report_block(const ReportBlock& block, Timestamp time) {
  if (const auto age = sender_reports_.age_of(block.sender_report, time);
      age && block.sender_report != 0 && *age - block.held > -1ms &&
      *age - block.held < kLongestRtt) {
    flow().add_rtt(side_beyond(direction()),
                   {RttSource::kRtcp, std::max<Duration>(*age - block.held, 0s)});
  }
  const Count beyond = reports_.add(block, packets(), missing(), time);
  figures().lost_beyond += beyond;
  flow().add_loss_beyond(direction(), beyond);
}

void RtpStream::prepare_tick(Timestamp now, bool second, bool final) {
  now_ = now;
  if (second || final) {
    codec_.conclude(final);
    follow_clock();
  }
  if (!is_shown()) {
    return;
  }
  const Traffic traffic{.media_bytes = media_bytes(), .numbered = packets(), .lost = missing()};
  const bool active = traffic.numbered != told_flow_.numbered;
  flow().update_rtp(direction(), std::exchange(told_flow_, traffic), traffic);
  if (!active) {
    return;
  }
  const auto share_beyond = reports_.share_beyond(now);
  if (share_beyond) {
    flow().window().add_share_beyond(direction(), *share_beyond);
  }
  // Video's packets leave in bursts, so its jitter says little about the network.
  if (const auto jitter = jitter_ ? jitter_->jitter() : std::nullopt;
      jitter && media() == MT_MEDIA_AUDIO) {
    flow().window().add_jitter(direction(), *jitter, false);
    if (share_beyond) {
      flow().window().add_jitter(
          direction(), jitter_->clock().duration_of(reports_.jitter_ticks()) - *jitter, true);
    }
  }
}

void RtpStream::describe(StreamEvent& event, const StreamFigures& figures, Duration period) {
  const CodecTracker::Verdict& verdict = event.ended ? codec_.overall() : codec_.current();
  event.codec = "unknown";
  if (verdict.packets > 0) {
    event.payload_type = verdict.payload_type;
  }
  if (verdict.codec != nullptr) {
    event.codec = verdict.codec->name;
    event.codec_variant = verdict.codec->variant;
    event.codec_evidence = name_of(verdict.codec->basis);
  }
  if (verdict.clock_hz != 0) {
    event.clock_rate_hz = verdict.clock_hz;
  }
  figures.describe(event, period);
  event.packets_lost = figures.missing;
  if (reports_.has_any()) {
    event.packets_lost_beyond = figures.lost_beyond;
    event.receiver_packets_lost = reports_.packets_lost();
    if (jitter_) {
      event.receiver_jitter_ms = to_ms(jitter_->clock().duration_of(reports_.jitter_ticks()));
    }
  }
  if (verdict.media == MT_MEDIA_VIDEO && (figures.frames > 0 || frames_so_far() > 0)) {
    figures.describe_frames(event, period);
  } else if (verdict.media == MT_MEDIA_AUDIO) {
    if (const auto codec = verdict.codec != nullptr ? verdict.codec->voice : Impairment{}) {
      score(event, figures, *codec);
    }
  }
}

void RtpStream::score(StreamEvent& event, const StreamFigures& figures, const Impairment& codec) {
  const Count arrived = figures.packets - figures.duplicates;
  const double before = ratio(figures.missing, arrived + figures.missing).value_or(0);
  // A report covers several intervals, so its share holds until the next.
  Maybe<double> beyond = reports_.share_beyond(now_);
  if (event.ended && reports_.has_any()) {
    beyond = ratio(std::min(figures.lost_beyond, arrived), arrived);
  }
  event.voice = score_of({.codec = codec,
                          .loss_percent = 100 * (before + (1 - before) * beyond.value_or(0)),
                          // Random loss has bursts of mean length 1 / (1 - p).
                          .burst_ratio = std::max(
                              1.0, ratio(figures.missing, figures.gaps).value_or(1) * (1 - before)),
                          .delay = flow().leg().mouth_to_ear(),
                          .covers_loss_beyond = beyond.has_value()});
}

}  // namespace mediatap
