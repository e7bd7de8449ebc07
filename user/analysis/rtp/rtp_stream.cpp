#include "analysis/rtp/rtp_stream.hpp"

#include <utility>
#include <vector>

#include "analysis/call/call.hpp"
#include "analysis/quality/e_model.hpp"
#include "analysis/service/service_table.hpp"
#include "analysis/signalling/session.hpp"

namespace mediatap {
namespace {

/// Several seconds of video, which is time enough to measure a clock.
constexpr std::size_t kMaxUntimed = 2048;
constexpr std::size_t kFewOpenFrames = 7;
constexpr Duration kLongestFrameStep = 2s;
/// Longer than any packet of voice.
constexpr Duration kPause = 200ms;

}  // namespace

RtpStream::RtpStream(const mt_media_record& first, CallFlow& flow, const Context& context,
                     RtcpRouter& router)
    : Stream(first, flow, context,
             context.options.rtp_min_packets > MT_MOST_CONFIRMING_PACKETS || first.is_unproven != 0
                 ? context.options.rtp_min_packets
                 : 1),
      run_start_(start()),
      run_first_(first.rtp.sequence),
      router_(router) {
  router.add(*this);
  flow.call().add_clues({.by_signature = service_of_profile(first.rtp.profile)});
}

RtpStream::~RtpStream() { router_.remove(*this); }

void RtpStream::measure(const mt_media_record& record, bool after_drop) {
  const mt_rtp_packet& rtp = record.rtp;
  const Timestamp time = from_unix_ns(record.header.time_ns);
  Gap gap;
  if (after_drop) [[unlikely]] {
    flow().on_dropped_records();
  }
  if (const Step step = sequence().step_to(rtp.sequence, {}, time);
      (step.numbers != 1 || step.waited > kPause) && sequence().has_started() && !after_drop)
      [[unlikely]] {
    gap = judge(rtp, time);
  }
  if (packets() <= MT_HELD_PACKETS) [[unlikely]] {
    introduce(rtp);
  }
  const auto [arrival, index] = count_media(record, gap);
  if (arrival == Arrival::kDuplicate) {
    return;
  }
  if ((extended_ || mt_has_elements(&rtp) != 0) && !read_extended(record, {arrival, index})) {
    return;
  }
  if (repairs_) {
    return;
  }
  if (arrival != Arrival::kReordered) {
    const std::uint8_t type_before = codec_.current().payload_type;
    codec_.add(rtp, time, index == std::exchange(highest_index_, index) + 1);
    if (codec_.current().payload_type != type_before) {
      untimed_.clear();
      session_version_ = 0;
      follow_session();
    }
    follow_clock();
  }
  if (!codec_.is_media(rtp)) {
    frame_starts_.pass_over(index);
    return;
  }
  if (after_drop || arrival == Arrival::kJump || gap.excused > 0) [[unlikely]] {
    has_leapt_ |= !after_drop;
    restart_playout();
  }
  // Some senders mark every packet, and then the mark means nothing.
  const bool is_marked = rtp.marker != 0;
  const Arrived packet{
      time, {rtp.timestamp}, !std::exchange(last_was_marked_, is_marked) && is_marked};
  time_packet(packet);
  if (media() != MT_MEDIA_AUDIO) {
    assemble(record, index);
  } else if (playout_) {
    listen(packet);
    play({packet.sent, time, 0s, rtp.payload_size, 1}, index);
  }
}

void RtpStream::restart_playout() {
  if (jitter_) {
    jitter_->skip_gap();
    lateness_->restart();
    playout_->restart();
  }
  if (Extended::Video* video = extended_video()) {
    video->freezes.restart();
  }
}

inline void RtpStream::listen(const Arrived& packet) {
  if (packet.starts_spurt) {  // for which a receiver sets its buffer anew
    lateness_->restart();
    playout_->restart();
  }
  if (const auto spell = lateness_->add(packet.time, packet.sent); spell.packets > 0 && voice()) {
    rare_figures().late += spell.packets;
    ++rare_figures().gaps;
    late_.add(spell);
  }
}

void RtpStream::follow_session() {
  const Session* session = flow().call().session();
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
  if (codec_.current().clock_hz != (jitter_ ? jitter_->clock().hz() : 0)) {
    use_clock(codec_.current().clock_hz);
  }
}

void RtpStream::use_clock(std::uint32_t hz) {
  jitter_.reset();
  lateness_.reset();
  playout_.reset();
  if (hz != 0) {
    jitter_.emplace(ClockRate(hz));
    lateness_.emplace(ClockRate(hz), buffer());
    playout_.emplace(ClockRate(hz), buffer());
    for (const Arrived& packet : std::exchange(untimed_, std::vector<Arrived>())) {
      time_packet(packet);
    }
  }
}

inline void RtpStream::time_packet(const Arrived& packet) {
  if (!jitter_) {
    if (untimed_.size() == kMaxUntimed) {
      untimed_.clear();
    }
    untimed_.push_back(packet);
    return;
  }
  jitter_->add(packet.time, packet.sent, packet.starts_spurt && media() == MT_MEDIA_AUDIO);
  if (const auto& jitter = jitter_->jitter()) {
    figures().jitter.add(*jitter);
    peak_jitter_ = std::max(peak_jitter_, *jitter);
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
  if (media() == MT_MEDIA_UNKNOWN) {  // in voice, each packet would open a frame and none end it
    frames_.keep_newest(kFewOpenFrames);
  }
  const auto frame = frames_.add({.arrival = from_unix_ns(record.header.time_ns),
                                  .sent = sent,
                                  .index = index,
                                  .size = rtp.payload_size,
                                  .starts_frame = starts,
                                  .ends_frame = rtp.marker != 0});
  if (frame && extended_video() != nullptr) {
    const bool is_late = index != highest_index_;
    show(*frame, is_late ? 0 : lost_before(*frame, index), is_late);
  } else if (frame) {
    count_frame(*frame, jitter_ ? jitter_->jitter() : std::nullopt);
    if (playout_) {
      play(*frame, index);
    }
  }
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
  if (const auto stall = playout_->add(frame.arrival, frame.sent, lost_before(frame, index))) {
    count_stall(*stall);
    if (stall->by_loss) {
      stalls().add(stall->length, StallWindow::Cause::kLoss);
    } else if (media() == MT_MEDIA_VIDEO) {
      stalls().add(stall->length, StallWindow::Cause::kNothing);
    }
  }
}

void RtpStream::prepare_tick(Timestamp now, bool second, bool final) {
  now_ = now;
  if (second || final) {
    follow_session();
    codec_.conclude(final);
    follow_clock();
    if (media() == MT_MEDIA_AUDIO) {
      frames_ = {};  // from before that was known
    }
  }
  if (second) {
    const auto all = static_cast<std::uint32_t>(packets());
    const std::uint32_t arrived = all - std::exchange(packets_at_second_, all);
    if (const Duration watched = std::min<Duration>(now - start(), 1s); watched >= 250ms) {
      peak_rate_ = std::max(peak_rate_ * 0.98F, static_cast<float>(arrived / to_seconds(watched)));
    }
    late_.close_second(static_cast<std::int32_t>(arrived), peak_rate_);
    reorder_depth_ = arrived > 0 ? reorder_depth_ * 15 / 16 : 0;
  }
  if (!is_shown()) {
    return;
  }
  if (const TcpWatch* tcp = flow().tcp_watch();
      tcp != nullptr && !tcp->has_read_all(direction(), now)) {
    keep_missing_at(told_flow_.lost);
  }
  RtpCounts traffic{.media_bytes = media_bytes(), .numbered = packets()};
  if (!repairs_) {
    traffic.lost = final ? missing() : settled_missing();
  }
  flow().update_rtp(direction(), std::exchange(told_flow_, traffic), traffic);
  if (const auto period = reports_ ? reports_->receiver.blocks.latest(now) : std::nullopt) {
    flow().add_share_beyond(direction(), period->share);
  }
}

void RtpStream::testify(Timestamp now, Symptoms& symptoms) {
  Stream::testify(now, symptoms);
  if (now - last_arrival() > 1s) {
    if (reports_ && media() == MT_MEDIA_AUDIO) {
      testify_to_absence(now, symptoms);
    }
    return;
  }
  if (extended_) {
    testify_to_freezes();
  }
  // Video's packets leave in bursts, so its jitter says little about the network.
  if (media() == MT_MEDIA_AUDIO && jitter_) {
    testify_to_delay(symptoms);
  }
  if (is_reported_on_) {
    testify_to_reports(now, symptoms);
  }
  if (reports_ && reports_->metrics) {
    reports_->metrics->testify(now, direction(), !reports_->receiver.blocks.knows_loss(), symptoms);
  }
}

void RtpStream::testify_to_delay(Symptoms& symptoms) {
  const Side side = side_before(direction());
  if (side == Side::kWan && flow().key().transport == MT_UDP) {
    flow().call().delays().add_transit_change(jitter_->take_transit_change());
  }
  const auto late_percent = late_.fault(side, symptoms);
  const double ms = late_percent ? late_.delay_ms() : to_ms(jitter_->jitter().value_or(0s));
  if (symptoms.measure(Problem::kJitter, side, ms)) {
    symptoms.add({.problem = Problem::kJitter,
                  .side = side,
                  .value = ms,
                  .direction = direction(),
                  .late_percent = late_percent,
                  .connection = &flow().id()});
  }
}

void RtpStream::end(Timestamp now) {
  Stream::end(now);
  told_flow_ = {.numbered = packets()};
  reports_.reset();
  session_version_ = 0;
  is_reported_on_ = false;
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
  if (!repairs_ || extended_) {  // WebRTC's repair streams have numbers of their own
    event.packets_lost = figures.rare->missing;
  }
  if (repairs_) {
    return;
  }
  if (extended_) {
    describe_extended(event, figures);
  }
  if (reports_ && reports_->receiver.blocks.knows_loss()) {
    event.packets_lost_beyond = figures.rare->lost_beyond;
    event.receiver_packets_lost = std::max(reports_->receiver.blocks.last()->packets_lost, 0);
  }
  if (const auto jitter = reports_ ? reports_->receiver.blocks.jitter() : std::nullopt) {
    event.receiver_jitter_ms = to_ms(*jitter);
  }
  if (const VoipMetrics* metrics =
          reports_ && reports_->metrics ? reports_->metrics->last() : nullptr) {
    event.receiver_loss_percent = 100 * metrics->lost;
    event.receiver_discard_percent = 100 * metrics->discarded;
    event.receiver_mos = metrics->mos;
  }
  if (verdict.media == MT_MEDIA_VIDEO && (figures.frames > 0 || frames_so_far() > 0)) {
    figures.describe_frames(event, period);
  }
  score(event, figures, verdict.voice());
}

void RtpStream::score(StreamEvent& event, const StreamFigures& figures,
                      const Maybe<Impairment>& voice) {
  const CallEvidence& evidence = flow().call().evidence();
  const Count arrived = figures.packets - figures.rare->duplicates;
  const bool is_excused = evidence.capture().drops_now() && !event.ended;
  const Count missing = is_excused ? 0 : excess(figures.rare->missing, figures.rare->denied);
  const double before = ratio(missing, arrived + figures.rare->missing).value_or(0);
  Maybe<double> beyond;
  if ((event.ended || !is_reported_on_) && event.packets_lost_beyond) {
    beyond = ratio(std::min(figures.rare->lost_beyond, arrived), arrived);
  } else if (const auto period = reports_ ? reports_->receiver.blocks.latest(now_) : std::nullopt) {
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
                          .delay = evidence.mouth_to_ear(),
                          .covers_loss_beyond = beyond.has_value()});
}

}  // namespace mediatap
