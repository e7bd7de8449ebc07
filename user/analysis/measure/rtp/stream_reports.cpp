#include "analysis/measure/rtp/stream_reports.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "analysis/measure/path/media_path.hpp"
#include "analysis/measure/rtp/rtp_stream.hpp"

namespace mediatap {
namespace {

/// A stream that has been quiet for longer is not expected in a report.
constexpr Duration kActive = 2s;
/// A report this long after the last packet was not merely overtaken by it.
constexpr Duration kPause = 1s;
/// Packets of voice that are on their way, on all but the longest paths.
constexpr int kMostInFlight = 15;
constexpr Duration kLongestReportInterval = 8s;
/// Two seconds of voice.
constexpr std::int32_t kFewestMissed = 100;

}  // namespace

void StreamReports::on_senders_packet(const RtcpPacket& packet, Timestamp time) {
  const bool is_quiet = time - stream_.last_arrival() >= kPause;
  if (packet.is_receiver_report && packet.reporter == stream_.key().ssrc && is_quiet &&
      sent_unseen_) {
    paused_at_ = time;
  }
  for (const SenderReport& report : packet.senders) {
    if (report.ssrc != stream_.key().ssrc) {
      continue;
    }
    sender_reports_.ask(report.token, time);
    const bool was_quiet = time - stream_.last_arrival() >= kActive;
    if (packet.is_clear) {
      constexpr std::int32_t kInFlight = 3;
      const auto unseen =
          static_cast<std::uint32_t>(report.packets - stream_.packets() - stream_.missing());
      const auto before = std::exchange(sent_unseen_, unseen);
      const std::int64_t missed = before ? static_cast<std::int32_t>(unseen - *before) : 0;
      const bool sent_none = before && std::abs(missed) <= kInFlight;
      paused_at_ = is_quiet && sent_none ? time : Timestamp();
      missed_at_ = was_quiet && missed >= kFewestMissed ? time : Timestamp();
      if (missed < -kFewestMissed) {
        // It has started its counts anew, and as a receiver too.
        stream_.path().measured.ways[opposite(stream_.direction())].receiver = {};
      }
    }
  }
}

void StreamReports::on_receivers_packet(const RtcpPacket& packet, Timestamp time) {
  if (packet.metrics && packet.metrics->ssrc == stream_.key().ssrc) {
    if (!metrics_) {
      metrics_ = std::make_unique<VoipMetricsLog>();
    }
    metrics_->add(*packet.metrics, stream_.packets() + stream_.missing(), stream_.missing(), time);
  }
  const auto block = std::ranges::find(packet.blocks, stream_.key().ssrc, &ReportBlock::ssrc);
  const bool omits = packet.names_no_source() && time - stream_.last_arrival() < kActive;
  if (stream_.repairs() || (block == packet.blocks.end() && !omits) || !take_over_receiver(time)) {
    return;
  }
  if (!omits) {
    receiver_.reporter = packet.reporter;
    is_reported_on_ = true;
    on_block(*block, time);
  } else if (receiver_.blocks.last() && receiver_.reporter == packet.reporter) {
    stream_.path().measured.ways[stream_.direction()].receiver.on_omission();
  }
}

/// A receiver sees one stream where it comes over two paths, or moves to a new one. The oldest that
/// still runs speaks for all, and takes over what the receiver has said so far.
bool StreamReports::take_over_receiver(Timestamp time) {
  const auto rank_of = [time](const RtpStream& stream) {
    const bool runs = time - stream.last_arrival() < kPause;
    return std::pair(runs, runs ? time - stream.start() : stream.last_arrival() - time);
  };
  StreamReports* holder = nullptr;
  for (RtpStream* other : stream_.siblings()) {
    if (other->key().ssrc != stream_.key().ssrc) {
      continue;
    }
    if (rank_of(*other) > rank_of(stream_)) {
      return false;
    }
    holder = other->reports() != nullptr && other->reports()->receiver().last() ? other->reports()
                                                                                : holder;
  }
  if (holder != nullptr) {
    receiver_ = std::exchange(holder->receiver_, {});
  }
  return true;
}

/// False if the block brings no news, because its highest number has not moved.
bool StreamReports::follow_reception(const ReportBlock& block, Timestamp time) {
  Acknowledgements& acknowledgements = stream_.path().measured.ways[stream_.direction()].receiver;
  const int behind = -stream_.sequence().step_to(block.highest_sequence, {}, {}).numbers;
  const bool was_behind = std::exchange(receiver_.is_behind, behind > kMostInFlight);
  const auto& last = receiver_.blocks.last();
  if (!last || last->highest_sequence != block.highest_sequence) {
    receiver_.has_moved |= last.has_value();
    if (last || (behind >= 0 && static_cast<Count>(behind) < stream_.packets())) {
      // A receiver that is far behind has had nothing since that packet passed.
      const float rate = stream_.pattern().peak_rate;
      const bool can_date = receiver_.is_behind && stream_.media() == MT_MEDIA_AUDIO && rate > 0;
      acknowledgements.acknowledge(
          can_date ? time - std::min<Duration>(from_seconds(behind / rate), kLongestReportInterval)
                   : time);
    }
    return true;
  }
  // What was sent since a pause may still be on its way. After a leap back, a receiver may wait for
  // the numbers to pass their old mark.
  const bool is_overdue =
      behind != 0 && (was_behind || time - stream_.pattern().run_start >= kActive);
  if (receiver_.has_moved && is_overdue && time - stream_.last_arrival() < kActive &&
      !stream_.pattern().has_leapt) {
    acknowledgements.on_standstill();
  }
  return false;
}

void StreamReports::on_block(const ReportBlock& block, Timestamp time) {
  CaptureAudit& capture = stream_.path().measured.capture;
  SendingPattern& pattern = stream_.pattern();
  ReceiverReports& receiver = receiver_.blocks;
  time_round_trip(block, time);
  if (!follow_reception(block, time)) {
    return;
  }

  Count streams = 0;
  const auto seen = seen_up_to(static_cast<std::uint16_t>(block.highest_sequence), streams);
  if (streams < std::exchange(receiver_.streams_covered, streams)) {
    receiver.start_over();
  }
  const auto [beyond, check] = receiver.add(block, seen, time);
  if (receiver.knows_loss()) {
    stream_.flow().traffic().add_loss_beyond(stream_.direction(), beyond);
    if (beyond > 0) {
      stream_.rare_figures().lost_beyond += beyond;
    }
  }
  if (check) {
    capture.add(stream_.direction(), *check);
    if (capture.drops_now()) {
      stream_.rare_figures().denied += check->denied;
    }
  }
  if (RtpTiming& timing = stream_.timing(); timing.has_clock()) {
    // What shares the SSRC or its numbers upsets a receiver's estimate, as a leap does.
    const bool is_upset = stream_.codec().has_odd_clock() || stream_.codec().take_interruption() ||
                          std::exchange(pattern.clock_has_slipped, false) || pattern.has_leapt;
    const Duration peak = timing.take_peak_jitter();
    receiver.add_jitter(timing.clock().duration_of(block.jitter_ticks),
                        is_upset ? std::nullopt : Maybe<Duration>(peak));
  }
  pattern.has_leapt &=
      !seen.is_exact || stream_.sequence().step_to(block.highest_sequence, {}, {}).numbers > 0;
  stream_.path().measured.has_false_reports |= receiver.has_lied();
}

ReceiverReports::Seen StreamReports::seen_up_to(std::uint16_t highest, Count& streams) const {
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
  add(stream_);
  for (const RtpStream* other : stream_.siblings()) {
    if (other->key().ssrc == stream_.key().ssrc) {
      add(*other);
    }
  }
  // What one path skipped took the other, and the receiver had it.
  seen.excused = streams > 1 ? 0 : seen.excused;
  return seen;
}

void StreamReports::time_round_trip(const ReportBlock& block, Timestamp time) {
  const auto age = sender_reports_.age_of(block.sender_report, time);
  if (!age || block.sender_report == 0) {
    return;
  }
  // The block's highest number has been there and back too. Voice is even enough to say when.
  Duration most = Duration::max();
  const float rate = stream_.pattern().peak_rate;
  if (const int behind = -stream_.sequence().step_to(block.highest_sequence, {}, {}).numbers;
      stream_.media() == MT_MEDIA_AUDIO && rate > 0 && behind >= 0) {
    most = 2 * (from_seconds((behind + 1) / rate) + (time - stream_.last_arrival())) + 50ms;
  }
  if (const auto rtt = receiver_.blocks.round_trip(block, *age, most)) {
    stream_.flow().add_rtt(side_beyond(stream_.direction()), {RttSource::kRtcp, *rtt, *age});
  }
}

void StreamReports::close_second(Timestamp now, StreamReading& reading) {
  const ReceiverReports& blocks = receiver_.blocks;
  if (const auto period = is_reported_on_ ? blocks.latest(now) : std::nullopt) {
    ReceiverReading& said = reading.receiver.emplace(ReceiverReading{period->share});
    if (std::exchange(receiver_.last_read, period->to) != period->to) {
      said.new_seconds = static_cast<int>((period->to - period->from + 500ms) / 1s);
    }
    if (stream_.media() == MT_MEDIA_AUDIO && blocks.jitter()) {
      said.jitter_beyond_ms = to_ms(blocks.jitter_beyond());
    }
  }
  reading.voip_metrics = metrics_ ? metrics_->close_second(now) : std::nullopt;
  if (reading.voip_metrics && blocks.knows_loss()) {
    reading.voip_metrics->lost_beyond.reset();
  }
}

bool StreamReports::is_missing_alone(Timestamp now) const {
  const auto& last = receiver_.blocks.last();
  if (missed_at_ <= stream_.last_arrival() || !last ||
      stream_.sequence().step_to(last->highest_sequence, {}, {}).numbers > 0) {
    return false;
  }
  const auto others = stream_.siblings();
  const auto runs = [now](const RtpStream* other) { return now - other->last_arrival() < kPause; };
  const auto stands_in = [&](const RtpStream* other) {
    return other->media() != MT_MEDIA_VIDEO && other->last_arrival() > stream_.last_arrival();
  };
  return std::ranges::any_of(others, runs) && std::ranges::none_of(others, stands_in);
}

void StreamReports::describe(StreamEvent& event, Count lost_beyond) const {
  const ReceiverReports& blocks = receiver_.blocks;
  if (blocks.knows_loss()) {
    event.packets_lost_beyond = lost_beyond;
    event.receiver_packets_lost = std::max(blocks.last()->packets_lost, 0);
  }
  if (const auto jitter = blocks.jitter()) {
    event.receiver_jitter_ms = to_ms(*jitter);
  }
  if (const VoipMetrics* metrics = metrics_ ? metrics_->last() : nullptr) {
    event.receiver_loss_percent = 100 * metrics->lost;
    event.receiver_discard_percent = 100 * metrics->discarded;
    event.receiver_mos = metrics->mos;
  }
}

}  // namespace mediatap
