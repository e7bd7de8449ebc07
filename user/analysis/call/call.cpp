#include "analysis/call/call.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "analysis/signalling/session.hpp"
#include "analysis/zoom/meeting_tracker.hpp"

namespace mediatap {
namespace {

/// Of a connection, and of a call.
constexpr Duration kTimeout = 30s;
/// Silence after which new streams on the same ports are the next call: with a goodbye, and
/// without.
constexpr Duration kAfterGoodbye = 1s;
constexpr Duration kAfterSilence = 10s;

/// Zoom probes its servers for a few seconds. Any longer stay is a meeting, if a muted one.
constexpr Duration kLongestProbe = 10s;
constexpr Count kFewestBrowserPackets = 50;

bool is_tcp(const CallFlow& flow) { return flow.role().kind == MT_FLOW_ZOOM_TCP; }

bool ends_at(Tick tick, const Stream& stream) {
  return tick.last || stream.is_removed() || stream.flow().is_removed();
}

}  // namespace

Call::Call(const Context& context, Directory& directory, MeetingTracker& meetings)
    : context_(context), directory_(directory), meetings_(meetings) {}

CallFlow& Call::add_flow(const mt_flow_key& key, const mt_flow_role& role, Timestamp start) {
  wake();
  CallFlow& flow = *flows_.emplace_back(std::make_unique<CallFlow>(key, role, start, *this));
  directory_.add(flow);
  main_flow_ = main_flow_ != nullptr ? main_flow_ : &flow;
  return flow;
}

Stream& Call::add_stream(std::unique_ptr<Stream> stream) {
  wake();
  directory_.add(*stream);
  return *streams_.emplace_back(std::move(stream));
}

void Call::absorb(Call& newcomer) {
  wake();
  newcomer.wake();
  for (auto& flow : std::exchange(newcomer.flows_, {})) {
    flows_.emplace_back(std::move(flow))->join(*this, Address(main_flow_->client_address()));
  }
  for (auto& stream : std::exchange(newcomer.streams_, {})) {
    streams_.emplace_back(std::move(stream))->on_joined();
  }
  clues_.add(newcomer.clues_);
  newcomer.leave_session();
  newcomer.main_flow_ = nullptr;
}

ZoomFeedback& Call::feedback() {
  if (!feedback_) {
    feedback_ = std::make_unique<ZoomFeedback>();
  }
  return *feedback_;
}

bool Call::is_on_main_path(const CallFlow& flow) const {
  return &flow == main_flow_ || KeyEqual()(flow.far_address(), main_flow_->far_address());
}

void Call::on_control(const CallFlow& flow, Direction direction, Control kind, Timestamp time) {
  if (is_on_main_path(flow) && flow.role().kind != MT_FLOW_ZOOM_STUN) {
    evidence().way(direction).sender.on_control(kind, time);
  }
}

void Call::add_rtt(const CallFlow& flow, Side side, RttSample sample) {
  if (is_on_main_path(flow)) {
    evidence().rtt(side).add(sample);
    course_.rtt[side].add(sample);
    course_.last_round_trip[side] = course_.last_weighed - sample.age;
    // A receiver delays its acknowledgements, which would pass for a queue.
    if (side == Side::kWan && sample.source != RttSource::kTcp) {
      course_.delays.add_round_trip(sample.value, sample.age);
    }
  }
}

Timestamp Call::start() const {
  if (course_.id) {
    return course_.start;
  }
  if (is_tcp(*main_flow_) && has_had_a_call_) {
    return tcp_.first_media();
  }
  // Zoom's TCP and its probes can be older than the call by any time.
  Timestamp first = main_flow_->start();
  for (const auto& flow : flows_) {
    if (flow->is_open() && flow->role().kind == main_flow_->role().kind) {
      first = std::min(first, flow->start());
    }
  }
  return first;
}

Timestamp Call::last_seen() const {
  Timestamp last = tcp_.last_media();
  for (const auto& flow : flows_) {
    if (!is_tcp(*flow) || !course_.id) {
      last = std::max(last, flow->last_seen());
    }
  }
  for (const Direction direction : kDirections) {
    last = std::max(last, evidence().way(direction).sender.last_heard());
  }
  return last;
}

bool Call::has_said_goodbye() const {
  return evidence().way(Direction::kUp).sender.has_left() ||
         evidence().way(Direction::kDown).sender.has_left();
}

void Call::weigh(Timestamp now, Tick tick, const CaptureGap* gap) {
  evidence().capture().set_sensor_gap(gap != nullptr);
  for (const auto& stream : streams_) {
    stream->prepare_tick(now, tick.check, ends_at(tick, *stream));
  }
  if (!main_flow_->is_zoom()) {
    for (const auto& flow : flows_) {
      flow->settle_numbers(gap == nullptr && has_one_path(*flow, now));
    }
  }
  if (!is_settled_) {
    return;
  }
  choose_main_flow(now);
  if (tick.check) {
    if (feedback_) {
      feedback_->settle(flows_, evidence());
    }
    std::ranges::for_each(flows_, &CallFlow::close_second);
    follow_tcp();
  }
  if (!course_.id && carries_a_call()) {
    begin();
  }
  if (!tick.check) {
    return;
  }
  AlertThresholds thresholds = context_.options.alerts;
  if (side_name(Side::kLan) == name_of(Side::kUnknown)) {
    // Either end may be the far one.
    thresholds.lan_rtt_ms = std::max(thresholds.lan_rtt_ms, thresholds.wan_rtt_ms);
  }
  if (sip() != nullptr && sip()->excuses_silence()) {
    evidence().excuse_silence(now);
  }
  Symptoms symptoms(thresholds);
  for (const auto& stream : streams_) {
    if (stream->is_shown()) {
      stream->testify(now, symptoms);
    }
  }
  const ByDirection<Passage> passed = follow_traffic();
  evidence().weigh(course_.start, now, passed, main_flow_->tcp_watch(), symptoms);
  course_.last_weighed = now;
  if (evidence().capture().take_acquittal()) {
    course_.alerts.withdraw_gaps();
    course_.troubles.withdraw_gaps();
  }
  if (gap != nullptr) {
    for (const Direction direction : kDirections) {
      const std::int32_t lost = std::max(passed[direction].together.second(0).lost, 0);
      evidence().capture().add_missed_by_sensor(direction, static_cast<Count>(lost));
      course_.was_distrusted |= course_.id && (gap->is_certain || lost > 0);
    }
  }
  if (!course_.id || gap != nullptr) {
    symptoms = Symptoms(thresholds);
  }
  if (context_.is_bypassed) {
    course_.was_bypassed = true;
    symptoms.remove_if([](const Symptom& one) { return one.problem != Problem::kLatency; });
  }
  course_.alerts.update(symptoms);
  course_.troubles.note(symptoms, course_.alerts);
  note_suffering(symptoms, now);
  tell_meeting();
}

/// No other connection can lately have carried a part of this one's packets.
bool Call::has_one_path(const CallFlow& flow, Timestamp now) const {
  return flows_.size() == 1 || std::ranges::none_of(streams_, [&](const auto& stream) {
           return &stream->flow() != &flow && now - stream->last_arrival() < kActive;
         });
}

void Call::choose_main_flow(Timestamp now) {
  if (flows_.size() == 1) {
    return;
  }
  const auto rank_of = [&](const CallFlow& flow, const Stream* stream) {
    const bool is_active = stream != nullptr && now - stream->last_arrival() < kActive;
    return std::tuple(is_active, is_active && stream->media() == MT_MEDIA_AUDIO, flow.has_stream(),
                      flow.is_open(), flow.role().kind == MT_FLOW_ZOOM_SERVER && !flow.has_stream(),
                      is_tcp(flow) && !flow.has_stream(), &flow == main_flow_);
  };
  CallFlow* best = main_flow_;
  auto best_rank = rank_of(*best, nullptr);
  const auto consider = [&](CallFlow& flow, const Stream* stream) {
    if (const auto rank = rank_of(flow, stream); rank > best_rank && !flow.is_outside_nat()) {
      best = &flow;
      best_rank = rank;
    }
  };
  for (const auto& stream : streams_) {
    consider(stream->flow(), stream.get());
  }
  if (!course_.is_readable) {
    std::ranges::for_each(flows_, [&](const auto& flow) { consider(*flow, nullptr); });
  }
  if (!is_on_main_path(*best)) {
    evidence().on_new_far_end();
  }
  main_flow_ = best;
}

void Call::follow_tcp() {
  if (!is_tcp(*main_flow_)) {
    return;
  }
  ByDirection<Count> bytes{};
  Timestamp last;
  for (const auto& flow : flows_) {
    last = std::max(last, flow->last_seen());
    for (const Direction direction : kDirections) {
      bytes[direction] += flow->traffic(direction).bytes;
    }
  }
  tcp_.close_second(bytes, last);
}

bool Call::carries_a_call() const {
  const CallFlow& flow = *main_flow_;
  if (!flow.is_open() || flow.is_outside_nat()) {
    return false;
  }
  if (flow.role().kind == MT_FLOW_ZOOM_SERVER && !flow.has_stream()) {
    return flow.last_seen() - flow.start() > kLongestProbe ||
           (flow.has_dtls() && flow.packets() >= kFewestBrowserPackets);
  }
  return flow.has_stream() || tcp_.has_media();
}

void Call::begin() {
  if (sip() != nullptr) {
    return begin_in_session();
  }
  course_.start = start();
  const Connection main = main_flow_->connection();
  course_.id.emplace(main.client, main.server, course_.start);
}

ByDirection<Passage> Call::follow_traffic() {
  ByDirection<Passage> passed{};
  const bool is_zoom = main_flow_->is_zoom();
  for (const auto& flow : flows_) {
    if (flow->is_at_rest() || is_tcp(*flow)) {
      continue;
    }
    for (const Direction direction : kDirections) {
      passed[direction].add(flow->window(direction), flow->id());
      if (!is_zoom || is_on_main_path(*flow)) {
        evidence().way(direction).sender.hear(flow->last_seen(direction));
      }
    }
  }
  for (const auto& stream : streams_) {
    const Direction direction = stream->direction();
    if (stream->last_arrival() > course_.last_weighed && stream->is_shown()) {
      course_.is_readable = true;
      evidence().way(direction).sender.on_media(stream->last_arrival());
      passed[direction].expects_answer |=
          !is_zoom || feedback_->is_acknowledged(direction, stream->media());
    }
  }
  passed[Direction::kUp].is_zoom = passed[Direction::kDown].is_zoom = is_zoom;
  return passed;
}

void Call::tell_meeting() {
  if (Meeting* meeting = course_.alerts.is_quiet() ? nullptr : main_flow_->attendance().meeting()) {
    for (const Problem problem : kProblems) {
      if (course_.alerts.suffers(problem)) {
        meeting->add_sufferer(problem, Address(main_flow_->client_address()));
      }
    }
  }
}

/// A call's first event comes before those of its parts, and its last after them.
void Call::write_events(Timestamp now, Tick tick) {
  if (!is_settled_) {
    return;
  }
  if (tick.check && feedback_) {
    for (const auto& flow : flows_) {
      MeetingTracker::adopt(*flow);
    }
  }
  const bool ends = course_.id && (tick.last || is_over(now));
  if (ends) {
    course_.alerts.end_all();
  }
  if (course_.id && (tick.check || course_.next_event == Timestamp())) {
    publish_verdict(now, false);
  }
  publish_alerts(now);
  for (const auto& stream : streams_) {
    if (ends || ends_at(tick, *stream)) {
      end_stream(*stream, now);
    } else if (tick.report) {
      stream->report(now);
    }
  }
  for (const auto& flow : flows_) {
    const bool is_done = tick.last || flow->is_removed() || now - flow->last_seen() >= kTimeout;
    if (flow->is_open() && (is_done || (ends && !is_tcp(*flow)))) {
      end_flow(*flow, now);
    } else if (tick.report || !flow->is_open()) {
      flow->report(now, context_.sink);
    }
  }
  if (ends) {
    end(now, tick);
  }
  remove_streams(tick);
  remove_flows(tick.last);
  is_dormant_ = tick.report && !course_.id && !session_ && !flows_.empty() &&
                std::ranges::all_of(flows_, [](const auto& flow) {
                  return !flow->is_open() && flow->is_at_rest();
                });
}

void Call::wake() {
  if (!std::exchange(is_dormant_, false)) {
    return;
  }
  for (const auto& flow : flows_) {
    flow->skip_to(context_.last_report);
  }
  for (const auto& stream : streams_) {
    stream->skip_to(context_.last_report);
  }
}

void Call::remove_streams(Tick tick) {
  std::erase_if(streams_, [&](const auto& stream) {
    if (!ends_at(tick, *stream)) {
      return false;
    }
    directory_.remove(*stream);
    return true;
  });
}

bool Call::is_over(Timestamp now) const {
  return course_.hung_up_at || has_hung_up(now) || now - last_seen() >= kTimeout ||
         std::ranges::all_of(flows_, [](const auto& flow) { return flow->is_removed(); });
}

void Call::end_stream(Stream& stream, Timestamp now) {
  add_voice(stream, course_.ended.edit().voice);
  stream.end(now);
}

void Call::end_flow(CallFlow& flow, Timestamp now) {
  Course::Ended& ended = course_.ended.edit();
  for (const Direction direction : kDirections) {
    ended.loss[direction] += flow.since_start(direction).loss();
    ended.has_reports[direction] |= flow.has_reports(direction);
  }
  if (&flow == main_flow_) {
    ended.meeting_id = flow.attendance().meeting_id();
  }
  flow.end(now, context_.sink);
  meetings_.leave(flow);
}

void Call::end(Timestamp now, Tick tick) {
  if (is_to_be_parked(tick)) {
    park();
  } else {
    publish_verdict(now, true);
  }
  leave_session();
  course_ = {.last_weighed = course_.last_weighed};
  tcp_.on_call_ended();
  has_had_a_call_ = true;
  if (feedback_) {
    *feedback_ = {};
  }
}

void Call::remove_flows(bool all) {
  const auto goes = [=](const auto& flow) { return all || flow->is_removed(); };
  if (std::ranges::none_of(flows_, goes)) {
    return;
  }
  const bool loses_main = goes(main_flow_);
  std::erase_if(flows_, [&](const auto& flow) {
    if (!goes(flow)) {
      return false;
    }
    directory_.remove(*flow);
    if (feedback_) {
      feedback_->forget(*flow);
    }
    return true;
  });
  if (loses_main) {
    main_flow_ = flows_.empty() ? nullptr : flows_.front().get();
  }
}

void Call::drop(CallFlow& flow, Timestamp now) {
  if (flows_.size() == 1) {
    settle();
    return write_events(now, {});
  }
  for (const auto& stream : streams_) {
    if (ends_at({}, *stream)) {
      end_stream(*stream, now);
    }
  }
  if (flow.is_open()) {
    end_flow(flow, now);
  }
  remove_streams({});
  remove_flows(false);
}

Timestamp Call::last_media() const {
  Timestamp last = last_media_heard();
  for (const auto& stream : streams_) {
    last = std::max(last, stream->last_arrival());
  }
  return last;
}

void Call::end_if_hung_up(Timestamp now) {
  if (!course_.id || main_flow_->is_zoom() ||
      (!streams_.empty() && now - streams_.back()->last_arrival() < kAfterGoodbye)) {
    return;
  }
  // The connections themselves have already seen the new stream's first packets.
  const Timestamp last = last_media();
  Timestamp last_control;
  for (const Direction direction : kDirections) {
    last_control = std::max(last_control, evidence().way(direction).sender.last_control());
  }
  if (has_said_goodbye() ? now - last < kAfterGoodbye
                         : now - std::max(last, last_control) < kAfterSilence) {
    return;
  }
  course_.hung_up_at = std::max(last, last_control);
  write_events(now, {});
}

}  // namespace mediatap
