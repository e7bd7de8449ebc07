#include "analysis/call_pipeline.hpp"

#include <utility>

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

Placement placement_of(const Call& call) { return Placement::of(call.media().main_flow().role()); }

Assessment::Headline headline_of(const Verdict& verdict) {
  const Finding* main = verdict.main();
  return verdict.grade != Grade::kGood
             ? Assessment::Headline{verdict.grade, main->problem, main->measured_side}
             : Assessment::Headline();
}

void park(Call& call) {
  Assessment& its = assessment_of(call);
  const CallTotals totals = totals_of(call);
  its.parked = std::make_unique<Assessment::Parked>(Assessment::Parked{
      call.media().main_flow().id(), totals, judge_media(totals, its.troubles, its.site.get())});
}

}  // namespace

CallPipeline::CallPipeline(const AnalysisOptions& options, EventSink& sink)
    : options_(options),
      sink_(sink),
      stream_options_{.buffer = from_seconds(options.buffer_ms / 1000),
                      .rtp_min_packets = options.rtp_min_packets,
                      .packet_observer = options.packet_events ? &research_ : nullptr,
                      .frame_observer = options.frame_events ? &research_ : nullptr} {}

void CallPipeline::tick(Timestamp now, Tick tick, const LinkState& link) {
  if (tick.check) {
    meeting_troubles_.clear();
  }
  // A call is reported while it is still in the processor's cache. Those that name a meeting must
  // wait, since meetings are known only once all calls have been measured.
  calls_.for_each([&](Call& call) {
    calls_.advance(call, now, tick, sensor_);
    if (tick.check) {
      weigh_second(call, now, link);
    }
    if (!call.media().main_flow().is_zoom()) {
      report(call, now, tick);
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
  sessions_.tick(now, tick);
  for (const auto& meeting : meetings_.take_finished()) {
    publish_meeting(sink_, now, *meeting, true);
  }
}

void CallPipeline::weigh_second(Call& call, Timestamp now, const LinkState& link) {
  if (call.is_settled()) {
    Assessment& its = assessment_of(call);
    read_second(call, now, sensor_, reading_);
    const Symptoms symptoms = its.evidence.weigh(reading_, options_.alerts, placement_of(call));
    if (reading_.capture.has_begun_to_drop) {
      its.alerts.withdraw_gaps();
      its.troubles.withdraw_gaps();
    }
    its.alerts.update(symptoms, now);
    its.troubles.note(symptoms, its.alerts);
    show_to_site(call, now, symptoms, link);
  }
  call.media().path().measured.delays.close_second();
}

void CallPipeline::show_to_site(Call& call, Timestamp now, const Symptoms& symptoms,
                                const LinkState& link) {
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
    its.site->congestion.update(is_troubled_outside, measured.delays, link);
    its.site->policer.update(symptoms, Address(main.client_address()), now - call.start(), link);
  }
  if (its.site || now - measured.last_media() < CallMedia::kActive) {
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
    compared_[hit.call]->site->membership.incidents[hit.incident->side] = hit.incident;
  }
  compared_.clear();
  for (const Incident& incident : found.news) {
    publish_incident(sink_, now, incident);
  }
}

/// A call's first event comes before those of its parts, and its last after them.
void CallPipeline::report(Call& call, Timestamp now, Tick tick) {
  if (!call.is_settled()) {
    return;
  }
  const CallMedia& media = call.media();
  if (tick.check && media.path().zoom) {
    std::ranges::for_each(media.flows(), [](const auto& flow) { MeetingTracker::adopt(*flow); });
  }
  const bool ends = call.ends_at(now, tick);
  if (!call.id().empty()) {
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
  if (ends) {
    call.is_to_be_parked(tick) ? park(call) : report_verdict(call, now, true);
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
  if (headline_of(verdict) == std::exchange(its.reported, headline_of(verdict)) && !is_due) {
    return;
  }
  its.next_report = now + kCallReportInterval;
  if (sip != nullptr) {
    report_sip_call(*call.signalled(), now, ended, identity_of(call), totals, std::move(verdict));
  } else {
    publish_call(sink_, now, {identity_of(call), totals, verdict, nullptr, false, ended});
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
  const Timestamp last = sip.ended_at().value_or(ended ? sip.last_message() : now);
  totals.duration_s = std::max(totals.duration_s, to_seconds(last - identity.start));
  report_sip_call(call, now, ended, identity, totals,
                  media != nullptr ? media->verdict : Verdict());
}

void CallPipeline::report_sip_call(SignalledCall& call, Timestamp now, bool ended,
                                   const CallIdentity& identity, const CallTotals& totals,
                                   Verdict media) {
  const Verdict verdict = judge_sip_call(std::move(media), totals,
                                         setup_of(call.session, identity.connection.fields(), now));
  publish_call(sink_, now, {identity, totals, verdict, &call.session, options_.identities, ended});
  call.on_reported(now, ended);
}

void CallPipeline::report_alerts(Call& call, Timestamp now) {
  AlertBoard& alerts = assessment_of(call).alerts;
  if (alerts.is_quiet()) {
    return;
  }
  const Meeting* meeting = call.media().main_flow().membership.meeting();
  const auto affected =
      meeting != nullptr ? meeting_troubles_.affected(meeting->number()) : ByProblem<Count>{};
  for (const AlertBoard::Change& change : alerts.take_changes(now, affected)) {
    CallIdentity identity = identity_of(call);
    identity.meeting_id = meeting != nullptr ? meeting->id() : Text();
    publish_alert(sink_, now, change, identity, placement_of(call),
                  meeting != nullptr ? meeting->clients() : 0);
  }
}

}  // namespace mediatap
