#include "analysis/measure/rtp/rtp_stream.hpp"

#include <algorithm>
#include <utility>

#include "analysis/measure/path/media_path.hpp"
#include "analysis/measure/quality/e_model.hpp"
#include "analysis/measure/service/service_table.hpp"
#include "analysis/measure/signalling/session.hpp"

namespace mediatap {
namespace {

/// Longer than any packet of voice.
constexpr Duration kPause = 200ms;
/// A stream that has been quiet so far can start to talk, or to show a moving picture.
constexpr double kLeastVoiceRate = 50;
constexpr double kLeastVideoRate = 300;
/// RTCP's longest interval.
constexpr Duration kPauseIsRecent = 8s;
/// From the signalling of a change until the media follows.
constexpr Duration kTimeToSwitch = 1s;
/// Some senders stop their clock while they are silent, which a receiver takes for jitter.
constexpr Duration kSlip = 200ms;

}  // namespace

RtpStream::RtpStream(const mt_media_record& first, Flow& flow, const StreamOptions& options)
    : Stream(first, flow, options,
             options.rtp_min_packets > MT_MOST_CONFIRMING_PACKETS || first.is_unproven != 0
                 ? options.rtp_min_packets
                 : 1),
      pattern_{start(), first.rtp.sequence} {
  path().rtp.add(*this);
  path().clues.add({.by_signature = service_of_profile(first.rtp.profile)});
}

void RtpStream::on_moved() {
  Stream::on_moved();
  path().rtp.add(*this);
}

RtpSession::Streams RtpStream::siblings() const { return path().rtp.siblings_of(*this); }

/// Most packets are the next of a running stream, for which measure() would find nothing to do
/// but this.
void RtpStream::measure_usual(const mt_media_record& record) {
  const mt_rtp_packet& rtp = record.rtp;
  const Timestamp time = from_unix_ns(record.header.time_ns);
  if (!sequence().is_next(rtp.sequence) || time - sequence().highest_arrival() > kPause ||
      packets() <= MT_HELD_PACKETS || webrtc_ || rtp.profile != 0 || repairs_ ||
      !codec_.is_media(rtp)) [[unlikely]] {
    return measure(record, false);
  }
  merged_.add(rtp.payload_size);
  const std::int64_t index = count_next(record);
  codec_.add_media(rtp, time, index == std::exchange(highest_index_, index) + 1);
  follow_clock();
  time_media(record, index);
}

void RtpStream::measure(const mt_media_record& record, bool after_drop) {
  const mt_rtp_packet& rtp = record.rtp;
  const Timestamp time = from_unix_ns(record.header.time_ns);
  Gap gap;
  if (after_drop) [[unlikely]] {
    flow().traffic().on_dropped_records();
  }
  if (const Step step = sequence().step_to(rtp.sequence, {}, time);
      (step.numbers != 1 || step.waited > kPause) && sequence().has_started() && !after_drop)
      [[unlikely]] {
    gap = judge_gap(rtp, time);
  }
  merged_.add(rtp.payload_size);
  if (packets() <= MT_HELD_PACKETS) [[unlikely]] {
    path().rtp.excuse_in_siblings(*this, rtp.sequence);
  }
  const auto [arrival, index] = count_media(record, gap);
  if (arrival == Arrival::kDuplicate) {
    return;
  }
  if (!webrtc_ && rtp.profile != 0 && (mt_has_elements(&rtp) != 0 || hides_elements(rtp)))
      [[unlikely]] {
    webrtc_ = std::make_unique<WebRtcStream>(*this);
    path().clues.add({.traits = ServiceClues::kElements});
  }
  if (webrtc_ && !webrtc_->add(record, {arrival, index})) {
    return;
  }
  if (repairs_) {
    return;
  }
  if (arrival != Arrival::kReordered) {
    const std::uint8_t type_before = codec_.current().payload_type;
    codec_.add(rtp, time, index == std::exchange(highest_index_, index) + 1);
    if (codec_.current().payload_type != type_before) {
      timing_.forget_waiting();
      session_version_ = 0;
      follow_session();
    }
    follow_clock();
  }
  if (!codec_.is_media(rtp)) {
    frames_.pass_over(index);
    return;
  }
  if (after_drop || arrival == Arrival::kJump || gap.excused > 0) [[unlikely]] {
    pattern_.has_leapt |= !after_drop;
    timing_.restart();
    if (freezes() != nullptr) {
      freezes()->restart();
    }
  }
  time_media(record, index);
}

inline void RtpStream::time_media(const mt_media_record& record, std::int64_t index) {
  const mt_rtp_packet& rtp = record.rtp;
  const Timestamp time = from_unix_ns(record.header.time_ns);
  // Some senders mark every packet, and then the mark means nothing.
  const bool is_marked = rtp.marker != 0;
  const RtpTiming::Packet packet{
      time, {rtp.timestamp}, !std::exchange(last_was_marked_, is_marked) && is_marked};
  timing_.add(packet, media() == MT_MEDIA_AUDIO, figures().jitter);
  if (media() != MT_MEDIA_AUDIO) {
    assemble(record, index);
  } else if (timing_.has_clock()) {
    if (const auto late = timing_.add_voice(packet); late.packets > 0 && voice()) [[unlikely]] {
      rare_figures().late += late.packets;
      ++rare_figures().gaps;
      late_.add(late);
    }
    play({packet.sent, time, 0s, rtp.payload_size, 1}, index);
  }
}

/// For a packet that does not have the next number, or that ends a pause.
Gap RtpStream::judge_gap(const mt_rtp_packet& rtp, Timestamp time) {
  const Step step = sequence().step_to(rtp.sequence, {rtp.timestamp}, time);
  Gap gap;
  if (timing_.has_clock() && pattern_.peak_rate > 0) {
    const bool is_voice = media() == MT_MEDIA_AUDIO;
    const double rate =
        std::max<double>(pattern_.peak_rate, is_voice ? kLeastVoiceRate : kLeastVideoRate);
    gap = judge_by_time(step, {timing_.clock(), rate, !is_voice});
    pattern_.clock_has_slipped |=
        abs(timing_.clock().duration_of(step.ticks) - step.waited) > kSlip;
  }
  if (step.numbers > 1) {
    // A stream that skips more than it sends may only be repairing another.
    if (!repairs_ && !webrtc_ && static_cast<Count>(step.numbers) >= packets() / 2) {
      repairs_ = path().rtp.original_of(*this, rtp);
    }
    const int skipped = step.numbers - 1;
    const int excused = repairs_ && !webrtc_
                            ? skipped
                            : excused_of({key().ssrc, sequence().highest(), skipped,
                                          sequence().highest_arrival(), time});
    if (excused == skipped || (excused > 0 && gap.kind != Gap::Kind::kLeap)) {
      gap = {Gap::Kind::kSkip, step.numbers, excused};
    }
  } else if (step.numbers < 0 && gap.kind == Gap::Kind::kBySize) {
    pattern_.reorder_depth = std::max<int>(pattern_.reorder_depth, -step.numbers);
  }
  if (step.numbers == 1 || gap.excused > 0 || gap.kind == Gap::Kind::kLeap) {
    pattern_.run_start = time;
    pattern_.run_first = rtp.sequence;
  }
  return gap;
}

int RtpStream::excused_of(const Hole& hole) {
  if (const int hidden = flow().key().transport == MT_UDP ? merged_.hidden_of(hole.numbers) : 0;
      hidden > 0) {
    path().measured.has_merged_datagrams = true;
    flow().traffic().on_dropped_records();
    return hidden;
  }
  if (reports_ && reports_->paused_at() > std::max(hole.from, hole.to - kPauseIsRecent)) {
    return hole.numbers;
  }
  // Its sender went on counting while the media was on hold, or took another path.
  if (const Session* session = path().session;
      session != nullptr && session->sip && hole.to - hole.from >= kTimeToSwitch &&
      session->sip->media().last_change() > hole.from - kTimeToSwitch) {
    return hole.numbers;
  }
  return path().rtp.filled_by_siblings(*this, hole);
}

void RtpStream::follow_session() {
  const Session* session = path().session;
  if (session == nullptr || session->version == std::exchange(session_version_, session->version)) {
    return;
  }
  if (const SignalledFormat* format =
          session->format_of(codec_.current().payload_type, Endpoint(key().flow, key().sender_end),
                             Endpoint(key().flow, 1 - key().sender_end))) {
    codec_.adopt(*format);
  }
}

inline void RtpStream::follow_clock() {
  if (const std::uint32_t hz = codec_.current().clock_hz; hz != timing_.clock_hz()) [[unlikely]] {
    timing_.use_clock(hz, buffer(), media() == MT_MEDIA_AUDIO, figures().jitter);
  }
}

void RtpStream::assemble(const mt_media_record& record, std::int64_t index) {
  if (media() == MT_MEDIA_UNKNOWN) {
    frames_.keep_few_open();
  }
  const bool is_late = index != highest_index_;
  const auto frame = frames_.add(record, index, !is_late, figures().frame_step);
  if (frame && freezes() != nullptr) {
    show(*frame, is_late ? 0 : lost_before(*frame, index), is_late);
  } else if (frame) {
    count_frame(*frame, timing_.jitter());
    if (timing_.has_clock()) {
      play(*frame, index);
    }
  }
}

void RtpStream::add_repaired(const mt_media_record& record, const PacketLog::Match& match) {
  ++rare_figures().repaired;
  for (const auto& frame : frames_.add_repaired(record, match)) {
    if (frame) {
      show(*frame, 0, true);
    }
  }
}

/// WebRTC's receivers wait for repairs, so their video freezes and does not skip.
void RtpStream::show(const CompleteFrame& frame, Count lost, bool was_repaired) {
  count_frame(frame, timing_.jitter());
  const auto length = freezes()->add(frame, lost, was_repaired);
  if (!length || media() != MT_MEDIA_VIDEO) {
    return;
  }
  const bool by_loss = lost > 0 || was_repaired;
  count_stall({*length, by_loss, false});
  const auto cause = 2 * webrtc_->queue_delay() > *length ? StallWindow::Cause::kDelay
                                                          : StallWindow::Cause::kNothing;
  stalls().add(*length, by_loss ? StallWindow::Cause::kLoss : cause);
}

/// The packets since the last frame that was played, if the network has lost any of them.
inline Count RtpStream::lost_before(const CompleteFrame& frame, std::int64_t index) {
  const bool any_lost = missing() > std::exchange(missing_when_played_, missing());
  const std::int64_t skipped = index - std::exchange(played_index_, index) - frame.packets;
  return any_lost && skipped > 0 ? static_cast<Count>(skipped) : 0;
}

/// Without a clock for the hop, a late picture may be the encoder's fault: only loss has a side.
/// Late voice is judged by its packets.
inline void RtpStream::play(const CompleteFrame& frame, std::int64_t index) {
  if (const auto stall = timing_.play(frame.arrival, frame.sent, lost_before(frame, index)))
      [[unlikely]] {
    count_stall(*stall);
    if (stall->by_loss) {
      stalls().add(stall->length, StallWindow::Cause::kLoss);
    } else if (media() == MT_MEDIA_VIDEO) {
      stalls().add(stall->length, StallWindow::Cause::kNothing);
    }
  }
}

void RtpStream::on_senders_packet(const RtcpPacket& packet, Timestamp time) {
  if (!reports_ && std::ranges::count(packet.senders, key().ssrc, &SenderReport::ssrc) > 0) {
    reports_ = std::make_unique<StreamReports>(*this);
  }
  if (reports_) {
    reports_->on_senders_packet(packet, time);
  }
}

void RtpStream::on_receivers_packet(const RtcpPacket& packet, Timestamp time) {
  if (webrtc_) {
    webrtc_->on_possible_request(time);
  }
  if (!reports_ && (packet.is_clear || packet.metrics ||
                    std::ranges::count(packet.blocks, key().ssrc, &ReportBlock::ssrc) > 0)) {
    reports_ = std::make_unique<StreamReports>(*this);
  }
  if (reports_) {
    reports_->on_receivers_packet(packet, time);
  }
}

void RtpStream::prepare_tick(Timestamp now, bool second, bool final) {
  now_ = now;
  if (second || final) {
    follow_session();
    codec_.conclude(final);
    follow_clock();
    if (media() == MT_MEDIA_AUDIO) {
      frames_.forget_open();  // from before that was known
    }
  }
  if (second) {
    const std::uint32_t arrived = pattern_.close_second(packets(), now - start());
    late_.close_second(static_cast<std::int32_t>(arrived), pattern_.peak_rate);
  }
  if (!is_shown()) {
    return;
  }
  if (const TcpSegments* tcp = flow().tcp_segments();
      tcp != nullptr && !tcp->has_read_all(direction(), now)) {
    keep_missing_at(told_flow_.lost);
  }
  RtpCounts counts{.media_bytes = media_bytes(), .numbered = packets()};
  if (!repairs_) {
    // On a path that reorders, the last few may still come.
    counts.lost =
        excess(missing(), final ? 0 : sequence().missing_among_last(pattern_.reorder_depth + 1));
  }
  flow().on_stream();
  flow().traffic().update_rtp(direction(), std::exchange(told_flow_, counts), counts);
  if (const auto period = reports_ ? reports_->receiver().latest(now) : std::nullopt) {
    flow().traffic().add_share_beyond(direction(), period->share);
  }
}

void RtpStream::close_second(Timestamp now, StreamReading& reading) {
  Stream::close_second(now, reading);
  if (now - last_arrival() > 1s) {
    if (reports_ && media() == MT_MEDIA_AUDIO && reports_->is_missing_alone(now)) {
      reading.voice_missing_since = last_arrival();
    }
    return;
  }
  // An outage beyond the monitor freezes a picture whose frames all pass.
  if (const auto outage =
          webrtc_ ? path().measured.encrypted_way(direction()).feedback.ended() : std::nullopt;
      outage && media() == MT_MEDIA_VIDEO) {
    count_stall({*outage, true, false});
  }
  // Video's packets leave in bursts, so its jitter says little about the network.
  if (media() == MT_MEDIA_AUDIO && timing_.has_clock()) {
    if (direction() == Direction::kDown && flow().key().transport == MT_UDP) {
      path().measured.delays.add_transit_change(timing_.take_transit_change());
    }
    reading.jitter_ms = to_ms(timing_.jitter().value_or(0s));
    reading.late = late_.reading();
  }
  if (reports_) {
    reports_->close_second(now, reading);
  }
}

void RtpStream::start_over() {
  Stream::start_over();
  told_flow_ = {.numbered = packets()};
  reports_.reset();
  session_version_ = 0;
}

Maybe<Impairment> RtpStream::voice() const {
  return repairs_ ? std::nullopt : codec_.current().voice();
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
    event.codec_evidence = name_of(verdict.is_signalled ? Basis::kSdp : verdict.codec->basis);
  }
  if (verdict.clock_hz != 0 && !repairs_) {
    event.clock_rate_hz = verdict.clock_hz;
  }
  figures.describe(event, period);
  event.repairs_ssrc = repairs_;
  if (!repairs_ || webrtc_) {  // WebRTC's repair streams have numbers of their own
    event.packets_lost = figures.rare->missing;
  }
  if (repairs_) {
    return;
  }
  if (webrtc_) {
    webrtc_->describe(event, figures);
  }
  if (reports_) {
    reports_->describe(event, figures.rare->lost_beyond);
  }
  if (verdict.media == MT_MEDIA_VIDEO && (figures.frames > 0 || frames_so_far() > 0)) {
    figures.describe_frames(event, period);
  }
  score(event, figures, verdict.voice());
}

void RtpStream::score(StreamEvent& event, const StreamFigures& figures,
                      const Maybe<Impairment>& voice) {
  const PathMeasurements& measured = path().measured;
  const Count arrived = figures.packets - figures.rare->duplicates;
  const bool is_excused = measured.capture.drops_now() && !event.ended;
  const Count missing = is_excused ? 0 : excess(figures.rare->missing, figures.rare->denied);
  const double before = ratio(missing, arrived + figures.rare->missing).value_or(0);
  Maybe<double> beyond;
  if ((event.ended || !is_reported_on()) && event.packets_lost_beyond) {
    beyond = ratio(std::min(figures.rare->lost_beyond, arrived), arrived);
  } else if (const auto period = reports_ ? reports_->receiver().latest(now_) : std::nullopt) {
    // A report covers several intervals, so its share holds until the next.
    beyond = ratio(std::min(period->share.lost, period->share.sent), period->share.sent);
  }
  const double lost = before + (1 - before) * beyond.value_or(0);
  event.loss_percent = 100 * lost;
  if (!voice) {
    return;
  }
  const double late = ratio(std::min(figures.rare->late, arrived), arrived).value_or(0);
  // Random loss has bursts of mean length 1 / (1 - p).
  const double burst = ratio(missing + figures.rare->late, figures.rare->gaps).value_or(1);
  event.packets_late = figures.rare->late;
  event.voice = score_of({.codec = *voice,
                          .loss_percent = 100 * (lost + (1 - lost) * late),
                          .burst_ratio = std::max(1.0, burst * (1 - before) * (1 - late)),
                          .delay = mouth_to_ear(measured.round_trip()),
                          .covers_loss_beyond = beyond.has_value()});
}

}  // namespace mediatap
