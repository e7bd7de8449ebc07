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
/// Packets of voice that are on their way, on all but the longest paths.
constexpr int kMostInFlight = 15;
/// Two seconds of voice.
constexpr std::int32_t kFewestMissed = 100;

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
    const bool was_quiet = time - last_arrival() >= kActive;
    if (packet.is_clear) {
      constexpr std::int32_t kInFlight = 3;
      const auto unseen = static_cast<std::uint32_t>(report.packets - packets() - missing());
      const auto before = std::exchange(reports_->sent_unseen, unseen);
      const std::int64_t missed = before ? static_cast<std::int32_t>(unseen - *before) : 0;
      const bool sent_none = before && std::abs(missed) <= kInFlight;
      reports_->paused_at = is_quiet && sent_none ? time : Timestamp();
      reports_->missed_at = was_quiet && missed >= kFewestMissed ? time : Timestamp();
      if (missed < -kFewestMissed) {
        // It has started its counts anew, and as a receiver too.
        flow().call().evidence().way(opposite(direction())).receiver = {};
      }
    }
  }
}

void RtpStream::on_receivers_packet(const RtcpPacket& packet, Timestamp time) {
  on_possible_request(time);
  if (packet.metrics && packet.metrics->ssrc == key().ssrc) {
    auto& witness = reports().metrics;
    if (!witness) {
      witness = std::make_unique<MetricsWitness>();
    }
    witness->add(*packet.metrics, packets() + missing(), missing(), time);
  }
  const auto block = std::ranges::find(packet.blocks, key().ssrc, &ReportBlock::ssrc);
  // Early feedback and goodbyes come behind an empty report.
  const bool omits = packet.blocks.empty() && packet.is_clear && !packet.has_feedback &&
                     !packet.metrics && !packet.says_goodbye && time - last_arrival() < kActive;
  if (repairs_ || (block == packet.blocks.end() && !omits) || !take_reports(time)) {
    return;
  }
  if (!omits) {
    reports().receiver.reporter = packet.reporter;
    is_reported_on_ = true;
    on_block(*block, time);
  } else if (reports_ && reports_->receiver.blocks.last() &&
             reports_->receiver.reporter == packet.reporter) {
    flow().call().evidence().way(direction()).receiver.on_omission();
  }
}

/// A receiver sees one stream where it comes over two paths, or moves to a new one. The oldest that
/// still runs speaks for all, and takes over what the receiver has said so far.
bool RtpStream::take_reports(Timestamp time) {
  const auto rank_of = [time](const RtpStream& stream) {
    const bool runs = time - stream.last_arrival() < kPause;
    return std::pair(runs, runs ? time - stream.start() : stream.last_arrival() - time);
  };
  RtpStream* holder = nullptr;
  for (RtpStream* other : siblings()) {
    if (other->key().ssrc != key().ssrc) {
      continue;
    }
    if (rank_of(*other) > rank_of(*this)) {
      return false;
    }
    holder = other->reports_ && other->reports_->receiver.blocks.last() ? other : holder;
  }
  if (holder != nullptr) {
    reports().receiver = std::exchange(holder->reports_->receiver, {});
  }
  return true;
}

/// False if the block brings no news, because its highest number has not moved.
bool RtpStream::follow_reception(const ReportBlock& block, Timestamp time) {
  ReceptionWatch& watch = flow().call().evidence().way(direction()).receiver;
  Reports::Receiver& known = reports_->receiver;
  const int behind = -sequence().step_to(block.highest_sequence, {}, {}).numbers;
  const bool was_behind = std::exchange(known.is_behind, behind > kMostInFlight);
  const auto& last = known.blocks.last();
  if (!last || last->highest_sequence != block.highest_sequence) {
    known.has_moved |= last.has_value();
    if (last || (behind >= 0 && static_cast<Count>(behind) < packets())) {
      watch.acknowledge(time);
    }
    return true;
  }
  // What was sent since a pause may still be on its way. After a leap back, a receiver may wait for
  // the numbers to pass their old mark.
  const bool is_overdue = behind != 0 && (was_behind || time - run_start_ >= kActive);
  if (known.has_moved && is_overdue && time - last_arrival() < kActive && !has_leapt_) {
    watch.on_standstill();
  }
  return false;
}

void RtpStream::on_block(const ReportBlock& block, Timestamp time) {
  CallEvidence& evidence = flow().call().evidence();
  ReceiverReports& receiver = reports_->receiver.blocks;
  time_round_trip(block, time);
  if (!follow_reception(block, time)) {
    return;
  }

  Count streams = 0;
  const auto seen = seen_up_to(static_cast<std::uint16_t>(block.highest_sequence), streams);
  if (streams < std::exchange(reports_->receiver.streams_covered, streams)) {
    receiver.start_over();
  }
  const auto [beyond, testimony] = receiver.add(block, seen, time);
  if (receiver.knows_loss()) {
    flow().add_loss_beyond(direction(), beyond);
    if (beyond > 0) {
      rare_figures().lost_beyond += beyond;
    }
  }
  if (testimony) {
    evidence.capture().add(direction(), *testimony);
    if (evidence.capture().drops_now()) {
      rare_figures().denied += testimony->denied;
    }
  }
  if (jitter_) {
    // What shares the SSRC or its numbers upsets a receiver's estimate, as a leap does.
    const bool is_upset =
        codec_.take_interruption() || std::exchange(clock_has_slipped_, false) || has_leapt_;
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
  if (const auto rtt = reports_->receiver.blocks.round_trip(block, *age, most)) {
    flow().add_rtt(side_beyond(direction()), {RttSource::kRtcp, *rtt, *age});
  }
}

/// Voice that its sender counts, and that neither passes nor arrives, while other media does. Where
/// nothing passes, the call's own evidence says so.
void RtpStream::testify_to_absence(Timestamp now, Symptoms& symptoms) const {
  const auto& last = reports_->receiver.blocks.last();
  const auto others = siblings();
  const auto runs = [now](const RtpStream* other) { return now - other->last_arrival() < kPause; };
  const auto stands_in = [&](const RtpStream* other) {
    return other->media() != MT_MEDIA_VIDEO && other->last_arrival() > last_arrival();
  };
  if (reports_->missed_at > last_arrival() && last &&
      sequence().step_to(last->highest_sequence, {}, {}).numbers <= 0 &&
      std::ranges::any_of(others, runs) && std::ranges::none_of(others, stands_in)) {
    symptoms.add({.problem = Problem::kOneWay,
                  .side = side_before(direction()),
                  .value = to_ms(now - last_arrival()),
                  .direction = direction(),
                  .seconds = seconds_between(last_arrival(), now, now),
                  .connection = &flow().id()});
  }
}

/// A report comes only every few seconds, so what it says holds until the next.
void RtpStream::testify_to_reports(Timestamp now, Symptoms& symptoms) {
  const auto period = reports_->receiver.blocks.latest(now);
  if (!period) {
    return;
  }
  const bool is_news = std::exchange(reports_->receiver.last_testified, period->to) != period->to;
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
  if (media() == MT_MEDIA_AUDIO && reports_->receiver.blocks.jitter()) {
    symptom.problem = Problem::kJitter;
    symptom.value = to_ms(reports_->receiver.blocks.jitter_beyond());
    symptom.packets = {};
    symptoms.add(symptom);
  }
}

}  // namespace mediatap
