/// What an RTP stream makes of its sender's and its receiver's reports.
#include <algorithm>
#include <cstdlib>
#include <utility>

#include "analysis/call/call.hpp"
#include "analysis/rtp/rtp_stream.hpp"

namespace mediatap {
namespace {

/// A stream that has been quiet for longer is not expected in a report.
constexpr Duration kActive = 2s;
/// A report this long after the last packet was not merely overtaken by it.
constexpr Duration kPause = 1s;

}  // namespace

RtpStream::Reports& RtpStream::reports() {
  if (!reports_) {
    reports_ = std::make_unique<Reports>();
  }
  return *reports_;
}

void RtpStream::on_senders_packet(const RtcpPacket& packet, Timestamp time) {
  const bool is_quiet = time - last_arrival() >= kPause;
  if (packet.is_receiver_report && packet.reporter == key().ssrc && is_quiet && reports_ &&
      reports_->sent_unseen) {
    reports_->paused_at = time;
  }
  for (const SenderReport& report : packet.senders) {
    if (report.ssrc != key().ssrc) {
      continue;
    }
    reports().sender_reports.ask(report.token, time);
    if (packet.is_clear) {
      constexpr std::int32_t kInFlight = 3;
      const auto unseen = static_cast<std::uint32_t>(report.packets - packets() - missing());
      const auto before = std::exchange(reports_->sent_unseen, unseen);
      const bool sent_none =
          before &&
          std::abs(std::int64_t{static_cast<std::int32_t>(unseen - *before)}) <= kInFlight;
      reports_->paused_at = is_quiet && sent_none ? time : Timestamp();
    }
  }
}

void RtpStream::on_receivers_packet(const RtcpPacket& packet, Timestamp time) {
  const auto block = std::ranges::find(packet.blocks, key().ssrc, &ReportBlock::ssrc);
  const auto others = siblings();
  // A receiver sees one stream where it comes over two paths. The older speaks for both.
  if (repairs_ || std::ranges::any_of(others, [this](const RtpStream* other) {
        return other->key().ssrc == key().ssrc && other->start() < start();
      })) {
    return;
  }
  if (block != packet.blocks.end()) {
    reports().reporter = packet.reporter;
    on_block(*block, time);
  } else if (packet.is_clear && reports_ && reports_->receiver.last() &&
             reports_->reporter == packet.reporter && time - last_arrival() < kActive) {
    flow().call().evidence().way(direction()).receiver.on_omission();
  }
}

void RtpStream::on_block(const ReportBlock& block, Timestamp time) {
  CallEvidence& evidence = flow().call().evidence();
  ReceiverReports& receiver = reports_->receiver;
  time_round_trip(block, time);
  if (const auto& last = receiver.last();
      last && last->highest_sequence == block.highest_sequence) {
    // After a leap back, a receiver may wait for the numbers to pass their old mark.
    if (time - last_arrival() < kActive && !has_leapt_) {
      evidence.way(direction()).receiver.on_standstill();
    }
    return;
  }
  if (receiver.last()) {
    evidence.way(direction()).receiver.acknowledge(time);
  }

  Count streams = 0;
  const auto seen = seen_up_to(static_cast<std::uint16_t>(block.highest_sequence), streams);
  if (streams < std::exchange(reports_->streams_covered, streams)) {
    receiver.start_over();
  }
  const auto [beyond, testimony] = receiver.add(block, seen, time);
  if (receiver.knows_loss()) {
    figures().lost_beyond += beyond;
    flow().add_loss_beyond(direction(), beyond);
  }
  if (testimony) {
    evidence.capture().add(direction(), *testimony);
    figures().denied += evidence.capture().drops_now() ? testimony->denied : 0;
  }
  if (jitter_) {
    // What shares the SSRC or its numbers upsets a receiver's estimate, as a leap does.
    const bool is_upset = has_leapt_ || codec_.take_interruption();
    receiver.add_jitter(jitter_->clock().duration_of(block.jitter_ticks),
                        is_upset ? std::nullopt : Maybe<Duration>(peak_jitter_));
    peak_jitter_ = jitter_->jitter().value_or(0s);
  }
  has_leapt_ &= !seen.is_exact || sequence().step_to(block.highest_sequence, {}, {}).numbers > 0;
  if (receiver.has_lied()) {
    flow().call().on_false_report();
  }
}

ReceiverReports::Seen RtpStream::seen_up_to(std::uint16_t highest, Count& streams) const {
  ReceiverReports::Seen seen{.is_exact = false};
  const auto add = [&](const RtpStream& stream) {
    const int ahead = -stream.sequence().step_to(highest, {}, {}).numbers;
    ++streams;
    seen.packets += stream.packets();
    seen.missing += excess(stream.missing(), stream.sequence().missing_among_last(ahead));
    seen.excused += stream.sequence().excused();
    seen.duplicates += stream.duplicates();
    seen.reordered += stream.reordered();
    seen.is_exact |= std::abs(ahead) < SequenceTracker::kWindow;
  };
  add(*this);
  for (const RtpStream* other : siblings()) {
    if (other->key().ssrc == key().ssrc) {
      add(*other);
    }
  }
  // What one path skipped took the other, and the receiver had it.
  seen.excused = streams > 1 ? 0 : seen.excused;
  return seen;
}

void RtpStream::time_round_trip(const ReportBlock& block, Timestamp time) {
  const auto age = reports_->sender_reports.age_of(block.sender_report, time);
  if (!age || block.sender_report == 0) {
    return;
  }
  // The block's highest number has been there and back too. Voice is even enough to say when.
  Duration most = Duration::max();
  if (const int behind = -sequence().step_to(block.highest_sequence, {}, {}).numbers;
      media() == MT_MEDIA_AUDIO && peak_rate_ > 0 && behind >= 0) {
    most = 2 * (from_seconds((behind + 1) / peak_rate_) + (time - last_arrival())) + 50ms;
  }
  if (const auto rtt = reports_->receiver.round_trip(block, *age, most)) {
    flow().add_rtt(side_beyond(direction()), {RttSource::kRtcp, *rtt});
  }
}

/// A report comes only every few seconds, so what it says holds until the next.
void RtpStream::testify_to_reports(Timestamp now, Symptoms& symptoms) {
  const auto period = reports_->receiver.latest(now);
  if (!period) {
    return;
  }
  const bool is_news = std::exchange(reports_->last_testified, period->to) != period->to;
  Symptom symptom{.side = side_beyond(direction()),
                  .direction = direction(),
                  .beyond_monitor = true,
                  .seconds = is_news ? last_seconds((period->to - period->from + 500ms) / 1s) : 0,
                  .connection = &flow().id()};
  if (symptoms.measure(Problem::kLoss, symptom.side, period->share.percent())) {
    symptom.value = period->share.percent();
    symptom.packets = {period->share};
    symptoms.add(symptom);
  }
  if (media() == MT_MEDIA_AUDIO && reports_->receiver.jitter()) {
    symptom.problem = Problem::kJitter;
    symptom.value = to_ms(reports_->receiver.jitter_beyond());
    symptom.packets = {};
    symptoms.add(symptom);
  }
}

}  // namespace mediatap
