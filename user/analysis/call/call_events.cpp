/// What a call says of itself: its alerts, and its `call` events.
#include <algorithm>
#include <utility>

#include "analysis/call/call.hpp"
#include "analysis/signalling/session.hpp"
#include "analysis/zoom/meeting.hpp"
#include "events/summary.hpp"

namespace mediatap {
namespace {

constexpr Duration kEventInterval = 10s;

LossShare share_of(Count lost, Count sent) {
  return {static_cast<std::int64_t>(lost), static_cast<std::int64_t>(sent)};
}

}  // namespace

Text Call::side_name(Side side) const {
  if (main_flow_->role().both_local != 0) {
    return name_of(Side::kLan);
  }
  return name_of(main_flow_->role().client_rule == MT_CLIENT_BY_GUESS ? Side::kUnknown : side);
}

void Call::publish_alerts(Timestamp now) {
  if (course_.alerts.is_quiet()) {
    return;
  }
  const Attendance& attendance = main_flow_->attendance();
  const bool has_one_name = side_name(Side::kLan) == side_name(Side::kWan);
  const AlertEvent common{.side = has_one_name ? side_name(Side::kLan) : Text(),
                          .connection = main_flow_->connection(),
                          .app = main_flow_->app(),
                          .meeting_id = attendance.meeting_id(),
                          .call_id = id(),
                          .service = service()};
  const Meeting* meeting = attendance.meeting();
  course_.alerts.publish(now, common, meeting != nullptr ? meeting->spread() : AlertBoard::Spread{},
                         context_.sink);
}

void Call::publish_verdict(Timestamp now, bool ended) {
  if (sip() != nullptr && ended) {
    sip()->close(now);
  }
  const bool is_due =
      ended || now >= course_.next_event || (sip() != nullptr && session_->has_news());
  if (!is_due && course_.troubles.is_empty() && course_.grade == Grade::kGood) {
    return;
  }
  const ByDirection<LossCounts> loss = loss_so_far();
  const VoiceTotals voice = voice_totals(loss);
  const CallVerdict verdict = reach_verdict(course_.troubles.troubles(), voice);
  const Cause* main = verdict.causes.empty() ? nullptr : &verdict.causes.front();
  const auto cause =
      main != nullptr ? std::optional(std::pair(main->problem, main->side)) : std::nullopt;
  if (!is_due && verdict.grade == course_.grade && cause == course_.cause) {
    return;
  }
  course_.grade = verdict.grade;
  course_.cause = cause;
  course_.next_event = now + kEventInterval;

  std::string summary;
  CallEvent event = event_of(verdict, loss, voice, summary);
  event.ended = ended;
  if (sip() != nullptr) {
    session_->write(now, std::move(event), summary, context_);
  } else {
    context_.sink.write(now, std::move(event));
  }
}

CallEvent Call::event_of(const CallVerdict& verdict, const ByDirection<LossCounts>& loss,
                         const VoiceTotals& voice, std::string& summary) const {
  const Cause* main = verdict.causes.empty() ? nullptr : &verdict.causes.front();
  std::vector<Complaint> complaints;
  complaints.reserve(verdict.causes.size());
  for (const Cause& one : verdict.causes) {
    complaints.push_back({name_of(one.problem), side_name(one.side),
                          one.direction ? name_of(*one.direction) : Text(), one.figure,
                          std::min(static_cast<double>(one.seconds), duration_s())});
  }
  const Text meeting_id = main_flow_->attendance().meeting_id();
  CallEvent call{.call_id = id(),
                 .connection = main_flow_->connection(),
                 .app = main_flow_->app(),
                 .service = service(),
                 .meeting_id = meeting_id.empty() ? course_.ended->meeting_id : meeting_id,
                 .start_time = course_.start,
                 .duration_s = duration_s(),
                 .verdict = name_of(verdict.grade),
                 .blind_spots = blind_spots(),
                 .mos = verdict.mos,
                 .rtt_server_ms = voice.rtt_ms[Side::kWan],
                 .rtt_client_ms = voice.rtt_ms[Side::kLan]};
  summary = summary_of(call.verdict, complaints, call.blind_spots);
  call.up_mark = mark_of(Direction::kUp);
  call.down_mark = mark_of(Direction::kDown);
  if (main != nullptr) {
    call.problem = complaints.front().problem;
    call.side = complaints.front().side;
    call.direction = complaints.front().direction;
    call.loss_percent =
        main->problem == Problem::kLoss ? std::optional(main->figure) : std::nullopt;
    call.troubled_time_s =
        std::min(static_cast<double>(std::max(course_.troubles.troubled_seconds(), main->seconds)),
                 call.duration_s);
    add_causes(*main, call, summary);
  }
  call.summary = summary;
  for (const Direction direction : kDirections) {
    CallEvent::Loss& out = direction == Direction::kUp ? call.up : call.down;
    out.packets = loss[direction].arrived;
    if (out.packets > 0 && (has_reports(direction) || !evidence().capture().has_dropped())) {
      out.lost = loss[direction].lost;
    }
    if (out.packets > 0 && has_reports(direction)) {
      out.lost_beyond = loss[direction].lost_beyond;
    }
  }
  return call;
}

double Call::duration_s() const {
  const Timestamp last =
      std::max(last_seen(),
               sip() != nullptr ? sip()->ended_at().value_or(sip()->last_message()) : Timestamp());
  return to_seconds(std::max<Duration>(course_.hung_up_at.value_or(last) - course_.start, 0s));
}

ByDirection<LossCounts> Call::loss_so_far() const {
  ByDirection<LossCounts> loss = course_.ended->loss;
  for (const Direction direction : kDirections) {
    for (const auto& flow : flows_) {
      loss[direction] += flow->since_start(direction).loss();
    }
    loss[direction].lost = excess(loss[direction].lost, evidence().capture().denied(direction));
  }
  return loss;
}

void Call::add_voice(const Stream& stream, ByDirection<VoiceTotals::Way>& ways) {
  if (const auto codec = stream.is_shown() ? stream.voice() : std::nullopt) {
    VoiceTotals::Way& way = ways[stream.direction()];
    way.codec = stream.late().sent >= way.late.sent ? codec : way.codec;
    way.late += stream.late();
  }
}

VoiceTotals Call::voice_totals(const ByDirection<LossCounts>& loss) const {
  VoiceTotals voice{.ways = course_.ended->voice, .seconds = static_cast<Count>(duration_s())};
  for (const auto& stream : streams_) {
    add_voice(*stream, voice.ways);
  }
  for (const Direction direction : kDirections) {
    const auto& [arrived, lost, lost_beyond] = loss[direction];
    if (!evidence().capture().has_dropped()) {
      voice.ways[direction].before = share_of(lost, arrived + lost);
    }
    voice.ways[direction].beyond = share_of(lost_beyond, arrived);
    const Side side = side_before(direction);
    voice.rtt_ms[side] = course_.rtt[side].figures().typical_ms;
  }
  return voice;
}

bool Call::has_reports(Direction direction) const {
  return course_.ended->has_reports[direction] ||
         std::ranges::any_of(flows_, [=](const auto& flow) {
           return flow->is_open() && flow->has_reports(direction);
         });
}

std::vector<Text> Call::blind_spots() const {
  std::vector<Text> spots;
  const auto add_if = [&](bool holds, Text name) {
    if (holds) {
      spots.push_back(name);
    }
  };
  const bool is_readable = course_.is_readable || !streams_.empty();
  add_if(!is_readable && main_flow_->is_zoom() &&
             (main_flow_->has_dtls() || main_flow_->key().transport == MT_TCP),
         "media");
  add_if(course_.was_bypassed, "offload");
  add_if(evidence().capture().has_dropped() || course_.was_distrusted, "capture_drops");
  for (const Direction direction : kDirections) {
    const bool up = direction == Direction::kUp;
    const SilenceWatch& sender = evidence().way(direction).sender;
    const bool has_media = sender.last_media() != Timestamp();
    const bool is_unseen = main_flow_->is_zoom() ? sender.last_heard() == Timestamp() : !has_media;
    const bool is_missed = course_.cause && course_.cause->first == Problem::kOneWay;
    const bool is_feed = main_flow_->role().client_rule == MT_CLIENT_BY_MULTICAST;
    add_if(is_readable && is_unseen && !is_missed && !is_feed,
           up ? "up_direction" : "down_direction");
    add_if(has_media && !has_reports(direction) && main_flow_->key().transport != MT_TCP,
           up ? "up_loss_beyond" : "down_loss_beyond");
    add_if(has_media && !sender.patience(), up ? "up_silence" : "down_silence");
  }
  add_if(course_.rtt[Side::kLan].source() == RttSource::kNone ||
             course_.rtt[Side::kWan].source() == RttSource::kNone,
         "round_trip");
  add_if(side_name(Side::kLan) == name_of(Side::kUnknown), "side");
  add_if(course_.has_false_reports, "false_reports");
  return spots;
}

}  // namespace mediatap
