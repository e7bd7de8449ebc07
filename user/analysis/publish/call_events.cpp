#include "analysis/publish/call_events.hpp"

#include <fmt/ranges.h>

#include "analysis/publish/ladder_words.hpp"
#include "analysis/publish/sentence.hpp"
#include "analysis/publish/sip_words.hpp"

namespace mediatap {
namespace {

CauseFields cause_fields(const Maybe<Congestion>& congestion) {
  if (!congestion) {
    return {};
  }
  CauseFields fields{"congestion", name_of(congestion->direction), congestion->ceiling_bps,
                     congestion->top_talker};
  if (congestion->is_policed) {
    fields.name = "policer";
    // On the way up, the monitor sees what is offered and not what is let through.
    if (congestion->direction == Direction::kUp) {
      fields.ceiling_bps.reset();
    }
  }
  if (congestion->top_talker) {
    fields.top_talker_bps = congestion->top_talker_bps;
    fields.top_talker_streams = congestion->top_talker_streams;
  }
  return fields;
}

CallEvent::Loss loss_fields(const CallTotals& call, Direction direction) {
  const CallTotals::Way& way = call.ways[direction];
  CallEvent::Loss loss{way.loss.arrived};
  // Without reports, what the capture dropped cannot be told from loss.
  if (loss.packets > 0 && (way.has_reports || !call.capture_has_dropped)) {
    loss.lost = way.loss.lost;
  }
  if (loss.packets > 0 && way.has_reports) {
    loss.lost_beyond = way.loss.lost_beyond;
  }
  return loss;
}

Text drop_reason_of(const Verdict& verdict) {
  return verdict.setup->drop ? name_of(verdict.setup->drop->why) : Text();
}

SipFields sip_fields(const Session& session, Timestamp now, bool with_identities) {
  SipFields fields = session.sip->fields(now);
  if (!with_identities) {
    fields.caller = fields.callee = fields.asserted_caller = {};
  }
  fields.caller_side =
      session.sip->began_earlier() ? Text() : name_of(session.route.side_of(Party::kCaller));
  return fields;
}

std::vector<std::string> finding_words(const Verdict& verdict) {
  std::vector<std::string> words;
  words.reserve(verdict.findings.size());
  for (const Finding& one : verdict.findings) {
    const bool has_figure = traits_of(one.problem).phrase.find("{figure") != Text::npos;
    words.push_back(fmt::format("{} {} {} {} {} {:.0f}",
                                one.is_queueing ? "queueing" : name_of(one.problem),
                                name_of(one.side), one.direction ? name_of(*one.direction) : "-",
                                one.place != Place::kNone ? name_of(one.place) : "-",
                                has_figure ? fmt::format("{:.0f}", one.figure) : "-", one.seconds));
  }
  return words;
}

/// A call that a machine has ended had its trouble then.
std::string span_words(const CallReport& call) {
  const Verdict& verdict = call.verdict;
  if (verdict.grade == Grade::kGood || (verdict.setup && verdict.setup->is_fault)) {
    return {};
  }
  const Timestamp end = call.identity.start + from_seconds(call.totals.duration_s);
  const auto second_of = [&](Timestamp time) {
    return (std::clamp(time, call.identity.start, std::max(end, call.identity.start)) -
            std::chrono::floor<std::chrono::seconds>(call.identity.start)) /
           1s;
  };
  std::vector<std::int64_t> seconds;
  for (const auto& [from, to] : call.troubled_spans) {
    seconds.insert(seconds.end(), {second_of(from), second_of(to)});
  }
  if (verdict.timed_out || (verdict.setup && verdict.setup->drop)) {
    seconds.insert(seconds.end(), 2, second_of(end));
  }
  return fmt::format("{}", fmt::join(seconds, " "));
}

}  // namespace

void publish_call(EventSink& sink, Timestamp now, const CallReport& call) {
  const CallTotals& totals = call.totals;
  const Verdict& verdict = call.verdict;
  const std::string summary = call_sentence(verdict, totals, call.ended, call.uplinks);
  const std::vector<std::string> findings = finding_words(verdict);
  const std::string spans = span_words(call);
  CallEvent event{.ended = call.ended,
                  .call_id = call.identity.id,
                  .connection = call.identity.connection.fields(),
                  .app = call.identity.app,
                  .service = call.identity.service,
                  .meeting_id = call.identity.meeting_id,
                  .start_time = call.identity.start,
                  .duration_s = totals.duration_s,
                  .verdict = name_of(verdict.grade),
                  .summary = summary,
                  .blind_spots = names_of(verdict.blind_spots),
                  .troubled_time_s = verdict.troubled_s,
                  .mos = verdict.mos,
                  .rtt_server_ms = totals.rtt_ms[Side::kWan],
                  .rtt_client_ms = totals.rtt_ms[Side::kLan],
                  .up = loss_fields(totals, Direction::kUp),
                  .down = loss_fields(totals, Direction::kDown),
                  .incident_id = verdict.incident ? verdict.incident->id.text() : Text(),
                  .cause = cause_fields(verdict.congestion),
                  .up_mark = totals.ways[Direction::kUp].mark,
                  .down_mark = totals.ways[Direction::kDown].mark,
                  .other_calls_troubled = verdict.others_troubled,
                  .other_calls_fine = verdict.others_fine,
                  .coverage = name_of(verdict.coverage),
                  .unusable_time_s = verdict.unusable_s,
                  .uplink = uplink_name(call.uplinks, totals.uplink),
                  .previous_uplink = uplink_name(call.uplinks, totals.previous_uplink),
                  .linked_call_ids = call.linked_call_ids,
                  .findings = {findings.begin(), findings.end()},
                  .troubled_spans = spans,
                  .incident_ids = call.incident_ids};
  if (const Finding* main = verdict.main(); verdict.grade != Grade::kGood) {
    event.problem = name_of(main->problem);
    event.side = name_of(main->side);
    event.direction = main->direction ? name_of(*main->direction) : Text();
    event.loss_percent =
        main->problem == Problem::kLoss ? Maybe<double>(main->figure) : std::nullopt;
    event.place = name_of(main->place);
    event.dropped_by = name_of(main->dropper);
    if (verdict.is_hurt_by_failover) {
      event.cause = {.name = "failover"};
    } else if ((verdict.behind_nat && is_total(main->problem) && !verdict.setup->drop) ||
               (verdict.setup && verdict.setup->is_behind_closed_nat)) {
      event.cause = {.name = "nat"};
    }
  }
  std::vector<std::string> messages;
  std::vector<std::string> ladder;
  if (const SignalledCall* sip = call.sip_call) {
    messages = message_words(*sip->session.sip);
    ladder = ladder_words(*sip);
    event.sip = sip_fields(sip->session, now, call.with_identities);
    event.sip.messages.assign(messages.begin(), messages.end());
    event.sip.ladder.assign(ladder.begin(), ladder.end());
    event.sip.drop_reason = drop_reason_of(verdict);
  }
  sink.write(now, std::move(event));
}

void publish_evidence(EventSink& sink, Timestamp now, Text call_id, const Trace& trace,
                      Timestamp from, Placement placement) {
  const std::string figures = fmt::format("{:.0f}", fmt::join(trace.figures, " "));
  const auto age = std::chrono::ceil<std::chrono::seconds>(std::max<Duration>(now - from, 0s));
  sink.write(now,
             EvidenceEvent{call_id, name_of(trace.problem), name_of(placement.correct(trace.side)),
                           trace.direction ? name_of(*trace.direction) : Text(),
                           static_cast<Count>(age.count()), figures});
}

void publish_alert(EventSink& sink, Timestamp now, const AlertBoard::Change& change,
                   const CallIdentity& call, Placement placement, Count meeting_clients,
                   Text uplink) {
  const Symptom& worst = change.worst;
  const ProblemTraits& problem = traits_of(worst.problem);
  AlertEvent event{
      .state = change.lasted ? "end" : "start",
      .problem = problem.name,
      .side = name_of(placement.correct(worst.side)),
      .connection = (change.connection ? *change.connection : call.connection).fields(),
      .app = call.app,
      .meeting_id = call.meeting_id,
      .call_id = call.id,
      .service = call.service,
      .direction = worst.direction ? name_of(*worst.direction) : Text(),
      .late_percent = worst.late_percent,
      .onset_time = std::max(change.onset, call.start),
      .queue_delay_ms = worst.is_queueing ? Maybe<double>(worst.value) : std::nullopt,
      .uplink = uplink};
  if (placement.correct(worst.side) == worst.side) {
    event.place = name_of(worst.place);
    event.dropped_by = name_of(worst.dropper);
  }
  event.*problem.alert_field = worst.value / problem.alert_unit;
  if (problem.tells_beyond) {
    event.beyond_monitor = worst.beyond_monitor;
  }
  if (worst.problem == Problem::kLoss) {
    event.packets_lost = worst.packets[0].lost + worst.packets[1].lost + worst.packets[2].lost;
  }
  if (change.most_affected > 0) {
    event.clients_affected = change.most_affected;
    const Text many = change.most_affected < meeting_clients ? "several" : "all";
    event.scope = change.most_affected == 1 ? "one" : many;
  }
  if (change.lasted) {
    event.duration_s = to_seconds(*change.lasted);
    event.withdrawn = change.is_withdrawn ? Maybe<bool>(true) : std::nullopt;
  }
  sink.write(now, event);
}

void publish_failure(EventSink& sink, Timestamp now, const CallReport& call, bool ends) {
  const SignalledCall::Failure& failure = *call.sip_call->alert;
  const Verdict::Setup& setup = *call.verdict.setup;
  sink.write(
      now,
      AlertEvent{.state = ends ? "end" : "start",
                 .problem = name_of(Problem::kOutage),
                 .side = name_of(failure.side),
                 .connection = call.identity.connection.fields(),
                 .app = call.identity.app,
                 .call_id = call.identity.id,
                 .service = call.identity.service,
                 .duration_s = ends ? Maybe<double>(to_seconds(now - failure.since)) : std::nullopt,
                 .onset_time = setup.drop ? setup.drop->time : call.identity.start,
                 .place = name_of(failure.place),
                 .uplink = uplink_name(call.uplinks, call.totals.uplink),
                 .sip_status = setup.status != 0 ? Maybe<Count>(setup.status) : std::nullopt,
                 .sip_outcome = setup.outcome ? name_of(*setup.outcome) : Text(),
                 .drop_reason = drop_reason_of(call.verdict)});
}

void publish_registration(EventSink& sink, Timestamp now, const Phone& phone,
                          bool with_identities) {
  const Registration::Standing& standing = *phone.registration.standing();
  const CallId id({phone.address(), 0}, {}, {}, phone.user + "@" + phone.domain);
  const std::string summary = registration_sentence(phone.registration);
  sink.write(now,
             RegistrationEvent{
                 .registration_id = id.text(),
                 .client_ip = phone.address(),
                 .server_ip = phone.registration.server(),
                 .user = with_identities ? phone.user : Text(),
                 .state = name_of(standing.state),
                 .reason = name_of(standing.failure),
                 .sip_status = standing.status != 0 ? Maybe<Count>(standing.status) : std::nullopt,
                 .summary = summary});
}

void publish_incident(EventSink& sink, Timestamp now, const Incident& incident,
                      UplinkNames uplinks) {
  const std::string network = incident.scope.network ? incident.scope.network->to_string() : "";
  const std::string summary = incident_sentence(incident);
  sink.write(now, IncidentEvent{.ended = incident.has_ended,
                                .incident_id = incident.id.text(),
                                .start_time = incident.start,
                                .duration_s = to_seconds(incident.last_hit - incident.start),
                                .problem = name_of(incident.problem),
                                .side = name_of(incident.side),
                                .scope = incident.scope.name,
                                .network = network,
                                .service = incident.scope.service,
                                .calls_affected = incident.calls_affected,
                                .calls_spared = incident.calls_spared,
                                .cause = cause_fields(incident.congestion),
                                .summary = summary,
                                .place = name_of(incident.place),
                                .uplink = uplink_name(uplinks, incident.uplink)});
}

}  // namespace mediatap
