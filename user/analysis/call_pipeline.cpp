#include "analysis/call_pipeline.hpp"

#include <utility>

#include "analysis/call/legs/legs.hpp"
#include "analysis/call/parts_of.hpp"
#include "analysis/publish/call_events.hpp"

namespace mediatap {
namespace {

Assessment& assessment_of(Call& call) {
  std::shared_ptr<Assessment>& assessment = call.state().assessment;
  if (!assessment) {
    assessment = std::make_shared<Assessment>();
  }
  return *assessment;
}

std::vector<Text> linked_ids(const CallState* state, const SignalledCall* signalled) {
  std::vector<Text> ids;
  if (state != nullptr) {
    std::ranges::transform(state->linked, std::back_inserter(ids), &CallId::text);
  }
  if (signalled != nullptr && signalled->linked &&
      std::ranges::count(ids, signalled->linked->text()) == 0) {
    ids.push_back(signalled->linked->text());
  }
  return ids;
}

Assessment::Headline headline_of(const Verdict& verdict) {
  const Finding* main = verdict.main();
  return verdict.grade != Grade::kGood
             ? Assessment::Headline{verdict.grade, main->problem, main->measured_side, main->place}
             : Assessment::Headline();
}

void park(Call& call) {
  Assessment& its = assessment_of(call);
  const CallTotals totals = totals_of(call);
  its.parked = std::make_unique<Assessment::Parked>(Assessment::Parked{
      call.media().main_flow().id(), totals, judge_media(totals, its.troubles, its.site.get())});
}

}  // namespace

CallPipeline::CallPipeline(const AnalysisOptions& options, Site site, EventSink& sink)
    : options_(options),
      sink_(sink),
      site_(std::move(site)),
      stream_options_{.buffer = from_seconds(options.buffer_ms / 1000),
                      .rtp_min_packets = options.rtp_min_packets,
                      .packet_observer = options.packet_events ? &research_ : nullptr,
                      .frame_observer = options.frame_events ? &research_ : nullptr} {
  for (std::size_t uplink = 0; uplink <= options.uplinks.size(); ++uplink) {
    // `--link-rate` is that of the first.
    links_.push_back({site_.meter.load(static_cast<UplinkNumber>(uplink)),
                      uplink <= 1
                          ? ByDirection<double>{{options.link_up_bps, options.link_down_bps}}
                          : ByDirection<double>{},
                      site_.is_streaming});
  }
}

void CallPipeline::tick(Timestamp now, Tick tick) {
  ++turn_;
  if (tick.check) {
    meeting_troubles_.clear();
    probe_targets_.clear();
  }
  calls_.for_each([&](Call& call) {
    if (call.inner_leg() == nullptr && call.turn != turn_) {
      take_turn(call, now, tick);
    }
  });
  if (tick.check) {
    for (const auto& meeting : meetings_.group(now, tick.last)) {
      publish_meeting(sink_, now, *meeting, false);
    }
    compare_calls(now, tick.last);
  }
  calls_.for_each_in_meetings([&](Call& call) { report(call, now, tick); });
  calls_.end_tick(now, tick);
  sessions_.tick(now, tick, tick.has_missed || sensor_.gap);
  for (const auto& meeting : meetings_.take_finished()) {
    publish_meeting(sink_, now, *meeting, true);
  }
}

/// A call is reported while it is still in the processor's cache. Those that name a meeting must
/// wait, since meetings are known only once all calls have been measured.
void CallPipeline::take_turn(Call& call, Timestamp now, Tick tick) {
  Call* outer = call.outer_leg();
  calls_.advance(call, now, tick, sensor_);
  if (outer != nullptr) {
    outer->turn = turn_;
    calls_.advance(*outer, now, tick, sensor_);
  }
  if (tick.check) {
    weigh_legs(call, now);
  }
  const bool has_trunk = outer != nullptr && !outer->state().is_leg;
  for (Call* one : {&call, has_trunk ? outer : nullptr}) {
    if (one != nullptr && !one->media().main_flow().is_zoom()) {
      report(*one, now, tick);
    }
  }
}

void CallPipeline::weigh_legs(Call& call, Timestamp now) {
  Call* outer = call.outer_leg();
  Maybe<Symptoms> outside;
  if (outer != nullptr && outer->is_settled()) {
    outside = weigh_second(*outer, now, {}, outer_reading_);
    if (!outer->state().is_leg) {
      take_symptoms(*outer, *outside, *outer, outer_reading_);
    }
  }
  if (call.is_settled() && outside && running_outer_leg(call) != nullptr) {
    const OuterSecond second{outer_reading_, *outside, call.is_relayed(),
                             outer->media().main_flow().key().uplink != 0};
    follow_outer_leg(call, *outer);
    take_symptoms(call, weigh_second(call, now, {&second}, reading_), *outer, outer_reading_);
  } else if (call.is_settled()) {
    const Side side = call.state().way_out->outer_leg ? Side::kLan : Side::kUnknown;
    const Pbx pbx{.far_side = is_behind_pbx(call) ? side : Side::kWan};
    take_symptoms(call, weigh_second(call, now, pbx, reading_), call, reading_);
  }
  for (Call* one : {&call, outer}) {
    if (one != nullptr) {
      one->media().path().measured.delays.close_second();
    }
  }
}

Symptoms CallPipeline::weigh_second(Call& call, Timestamp now, const Pbx& pbx,
                                    CallReading& reading) {
  const Flow& main = call.media().main_flow();
  reading.gateway.reset();
  if (site_.gateway.has_uplinks()) {
    reading.gateway = read_gateway(call, site_.gateway, now);
  }
  reading.is_in_tunnel = options_.is_remote && options_.is_remote(Address(main.far_address()));
  if (reading.is_in_tunnel) {
    call.state().way_out.edit().is_in_tunnel = true;
  }
  read_second(call, now, sensor_, reading);
  CallEvidence& evidence = assessment_of(call).evidence;
  Symptoms symptoms = evidence.weigh(reading, options_.alerts, placement_of(call), pbx);
  if (!reading.gateway) {
    return symptoms;
  }
  WayOut& way_out = call.state().way_out.edit();
  for (const Direction direction : kDirections) {
    way_out.lost_in_gateway[direction] += evidence.places().gateway().lost(direction);
  }
  // Probes go only where the call itself sends to.
  const bool sends = now - reading.ways[Direction::kUp].sender.last_media() < kReportReachS * 1s;
  if (sends && reading.is_under_way && reading.gateway->has_left && !reading.is_in_tunnel &&
      std::ranges::count(probe_targets_, way_out.uplink, &ProbeTarget::uplink) == 0) {
    probe_targets_.push_back({way_out.uplink, Address(main.far_address()), reading.gateway->dscp});
  }
  return symptoms;
}

void CallPipeline::take_symptoms(Call& call, const Symptoms& symptoms, Call& outermost,
                                 const CallReading& reading) {
  Assessment& its = assessment_of(call);
  if (reading.capture.has_begun_to_drop) {
    its.alerts.withdraw_gaps();
    its.troubles.withdraw_gaps();
  }
  if (const bool is_local = placement_of(call).both_local;
      std::exchange(its.was_local, is_local) && !is_local) {
    its.alerts.make_local();
    its.troubles.make_local();
  }
  its.alerts.update(symptoms, reading.now);
  its.troubles.note(symptoms, its.alerts);
  its.last_weighed = reading.now;
  const DelayLog* delays = assessment_of(outermost).evidence.places().delays(reading);
  show_to_site(call, reading.now, symptoms,
               delays != nullptr ? *delays : outermost.media().path().measured.delays);
}

void CallPipeline::show_to_site(Call& call, Timestamp now, const Symptoms& symptoms,
                                const DelayLog& delays) {
  Assessment& its = assessment_of(call);
  const CallFlow& main = call.media().main_flow();
  const PathMeasurements& measured = call.media().path().measured;
  const Placement placement = placement_of(call);
  if (!its.site && !symptoms.all().empty()) {
    its.site = std::make_unique<CallTrouble>();
  }
  const bool is_troubled_outside = its.site && its.site->note(symptoms, its.alerts, placement, now);
  if (const Meeting* meeting = its.alerts.is_quiet() ? nullptr : main.membership.meeting()) {
    meeting_troubles_.add(meeting->number(), Address(main.client_address()), its.alerts);
  }
  if (call.id().empty() || placement.is_guessed) {
    return;
  }
  if (its.site) {
    const WayOut& way_out = *call.state().way_out;
    const LinkState& link = links_[way_out.uplink];
    its.site->congestion.update(is_troubled_outside, delays, link);
    its.site->policer.update(symptoms, Address(main.client_address()), now - call.start(), link);
    its.site->is_hurt_by_failover |=
        abs(its.site->sides[Side::kWan].last_symptom - way_out.failed_over_at) <= 5s &&
        way_out.previous_uplink != 0;
  }
  // A trunk's call counts as its telephone's.
  if (call.inner_leg() == nullptr &&
      (its.site || now - measured.last_media() < CallMedia::kActive)) {
    incidents_.count_call();
    if (its.site || incidents_.wants_all()) {
      incidents_.add(status_of(call, its.site.get(), now));
      compared_.push_back(call.state().assessment);
    }
  }
}

void CallPipeline::compare_calls(Timestamp now, bool last) {
  const SiteFindings found = incidents_.close_second(now, last);
  for (const SiteFindings::Comparison& one : found.comparisons) {
    compared_[one.call]->site->membership.compare(one.others_troubled, one.others_fine);
  }
  for (const SiteFindings::Hit& hit : found.hits) {
    compared_[hit.call]->site->membership.join(hit.incident, hit.incident->side);
  }
  compared_.clear();
  for (const Incident& incident : found.news) {
    publish_incident(sink_, now, incident, options_.uplinks);
  }
}

/// A call's first event comes before those of its parts, and its last after them.
void CallPipeline::report(Call& call, Timestamp now, Tick tick, bool must_end) {
  if (!call.is_settled()) {
    return;
  }
  const CallMedia& media = call.media();
  if (tick.check && media.path().zoom) {
    std::ranges::for_each(media.flows(), [](const auto& flow) { MeetingTracker::adopt(*flow); });
  }
  const bool ends = (must_end && !call.id().empty()) || call.ends_at(now, tick);
  const bool has_verdict = !call.id().empty() && !call.state().is_leg;
  if (has_verdict) {
    Assessment& its = assessment_of(call);
    if (ends) {
      its.alerts.end_all();
    }
    if (tick.check || its.next_report == Timestamp()) {
      report_verdict(call, now, false);
    }
    report_alerts(call, now);
  }
  for (const auto& stream : media.streams()) {
    if (ends || is_gone(*stream, tick)) {
      end_stream(call, *stream, now);
    } else if (tick.report) {
      publish_period(sink_, now, *stream, call);
    }
  }
  for (const auto& flow : media.flows()) {
    if (Call::closes_at(*flow, now, tick, ends)) {
      end_flow(*flow, now);
    } else if (tick.report || !flow->is_open()) {
      publish_period(sink_, now, *flow);
    }
  }
  if (Call* outer = call.outer_leg(); outer != nullptr && outer->state().is_leg) {
    report(*outer, now, tick, ends);
  }
  if (ends) {
    if (has_verdict) {
      report_evidence(call, now, assessment_of(call).take_evidence());
      call.is_to_be_parked(tick) ? park(call) : report_verdict(call, now, true);
    }
    call.end(tick);
  }
  calls_.tidy(call, tick);
}

void CallPipeline::drop(CallFlow& flow, Timestamp now) {
  Call& call = *flow.call;
  if (call.media().flows().size() == 1) {
    call.settle();
    return report(call, now, {});
  }
  for (const auto& stream : call.media().streams()) {
    if (is_gone(*stream, {})) {
      end_stream(call, *stream, now);
    }
  }
  if (flow.is_open()) {
    end_flow(flow, now);
  }
  calls_.tidy(call, {});
}

void CallPipeline::end_stream(Call& call, Stream& stream, Timestamp now) {
  call.keep_totals(stream);
  publish_end(sink_, now, stream, call);
  stream.start_over();
}

void CallPipeline::end_flow(CallFlow& flow, Timestamp now) {
  publish_end(sink_, now, flow);
  calls_.close(flow);
}

void CallPipeline::report_verdict(Call& call, Timestamp now, bool ended) {
  Assessment& its = assessment_of(call);
  SipDialog* sip = call.sip();
  if (sip != nullptr && ended) {
    sip->close(now);
  }
  const bool is_due =
      ended || now >= its.next_report || (sip != nullptr && call.signalled()->has_news());
  if (!is_due && its.troubles.is_empty() && its.reported.grade == Grade::kGood) {
    return;
  }
  const CallTotals totals = totals_of(call);
  Verdict verdict = judge_media(totals, its.troubles, its.site.get());
  const bool is_news = headline_of(verdict) != std::exchange(its.reported, headline_of(verdict));
  if (!is_news && !is_due) {
    return;
  }
  if (is_news && verdict.grade != Grade::kGood) {
    show_trouble(call);
  }
  its.next_report = now + kCallReportInterval;
  const auto traces = its.take_evidence();
  if (sip != nullptr) {
    const bool had_failed = call.signalled()->alert.has_value();
    report_sip_call(*call.signalled(), now, ended, identity_of(call), totals, std::move(verdict),
                    &call.state());
    if (!had_failed && call.signalled()->alert) {
      show_trouble(call);
    }
  } else {
    publish_call(sink_, now,
                 {identity_of(call), totals, verdict, nullptr, false, ended, options_.uplinks,
                  linked_ids(&call.state(), nullptr), its.spans.all(), its.incident_ids()});
  }
  report_evidence(call, now, traces);  // after the call's first event; its last has none left
}

void CallPipeline::show_trouble(const Call& call) const {
  if (options_.on_trouble) {
    options_.on_trouble(call.id(), [&] { return parts_of(call, site_.gateway); });
  }
}

void CallPipeline::report_evidence(Call& call, Timestamp now, std::span<const Trace> traces) {
  for (const Trace& trace : traces) {
    publish_evidence(sink_, now, call.id(), trace, assessment_of(call).start_of(trace),
                     placement_of(call));
  }
}

void CallPipeline::on_signalling_alone(SignalledCall& call, Timestamp now, bool ended) {
  const SipDialog& sip = *call.session.sip;
  const Assessment::Parked* media =
      call.parked ? call.parked->state.assessment->parked.get() : nullptr;
  const CallIdentity identity{
      .id = call.identify().text(),
      .connection = media != nullptr ? media->connection : call.connection(),
      .app = "rtp",
      .service = call.session.service(),
      .start = media != nullptr ? call.parked->state.start : sip.start()};
  CallTotals totals = media != nullptr ? media->totals : CallTotals();
  if (const SipRoute::Hop* outside = call.session.route.outside();
      totals.uplink == 0 && outside != nullptr) {
    totals.uplink = outside->uplink;
  }
  const Timestamp last = sip.ended_at().value_or(ended ? sip.last_message() : now);
  totals.duration_s = std::max(totals.duration_s, to_seconds(last - identity.start));
  report_sip_call(call, now, ended, identity, totals, media != nullptr ? media->verdict : Verdict(),
                  call.parked ? &call.parked->state : nullptr);
}

void CallPipeline::report_sip_call(SignalledCall& call, Timestamp now, bool ended,
                                   const CallIdentity& identity, const CallTotals& totals,
                                   Verdict media, const CallState* state) {
  const Verdict verdict = judge_sip_call(
      std::move(media), totals, setup_of(call, identity.connection.fields(), site_.gateway, now));
  const Assessment* its = state != nullptr ? state->assessment.get() : nullptr;
  const CallReport whole{identity,
                         totals,
                         verdict,
                         &call,
                         options_.identities,
                         ended,
                         options_.uplinks,
                         linked_ids(state, &call),
                         its != nullptr ? its->spans.all() : std::span<const TroubledSpans::Span>(),
                         its != nullptr ? its->incident_ids() : std::vector<Text>()};
  if (!ended) {
    publish_call(sink_, now, whole);
  }
  if (!call.alert && (verdict.setup->is_fault || verdict.setup->drop)) {
    call.alert = {verdict.main()->side, verdict.main()->place, now};
    publish_failure(sink_, now, whole, false);
  }
  if (ended) {
    if (call.alert) {
      publish_failure(sink_, now, whole, true);
    }
    publish_call(sink_, now, whole);
  }
  call.on_reported(now, ended);
}

void CallPipeline::on_registration(const Phone& phone, Timestamp now) {
  publish_registration(sink_, now, phone, options_.identities);
}

void CallPipeline::report_alerts(Call& call, Timestamp now) {
  AlertBoard& alerts = assessment_of(call).alerts;
  if (alerts.is_quiet()) {
    return;
  }
  if (alerts.has_more_than_suspicion()) {
    show_trouble(call);
  }
  const Meeting* meeting = call.media().main_flow().membership.meeting();
  const auto affected =
      meeting != nullptr ? meeting_troubles_.affected(meeting->number()) : ByProblem<Count>{};
  for (const AlertBoard::Change& change : alerts.take_changes(now, affected)) {
    CallIdentity identity = identity_of(call);
    identity.meeting_id = meeting != nullptr ? meeting->id() : Text();
    publish_alert(sink_, now, change, identity, placement_of(call),
                  meeting != nullptr ? meeting->clients() : 0,
                  uplink_name(options_.uplinks, call.state().way_out->uplink));
  }
}

}  // namespace mediatap
