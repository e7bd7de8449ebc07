/// What a call tells of the site, and what it learns from the other calls and the link.
#include "analysis/call/call.hpp"
#include "analysis/site/incident_tracker.hpp"
#include "events/advice.hpp"

namespace mediatap {
namespace {

/// Before this, a call has had no time to show a problem.
constexpr Duration kYoung = 8s;
constexpr Duration kActive = 2s;

}  // namespace

void Call::note_suffering(const Symptoms& symptoms, Timestamp now) {
  for (const Symptom& symptom : symptoms.all()) {
    if (!course_.plight) {
      course_.plight = std::make_shared<Plight>();
    }
    const bool alerts = course_.alerts.is_on(symptom.problem, symptom.side);
    const bool is_local = main_flow_->role().both_local != 0;
    course_.is_troubled_outside |=
        alerts && symptom.side != Side::kLan && !is_total(symptom.problem) && !is_local;
    Side side = is_local ? Side::kLan : symptom.side;
    if (side == Side::kUnknown) {
      if (course_.plight->congestion.present() == nullptr) {
        for (Suffering& either : course_.plight->sides) {
          either.last_symptom = now;
        }
        continue;
      }
      side = Side::kWan;
    }
    Suffering& suffering = course_.plight->sides[side];
    suffering.last_symptom = now;
    if (alerts) {
      if (now - std::exchange(suffering.last_alert, now) > IncidentTracker::kLately) {
        suffering.problems.reset();
      }
      suffering.problems.set(static_cast<std::size_t>(symptom.problem));
      suffering.direction = symptom.direction;
      suffering.beyond_monitor = symptom.beyond_monitor;
    }
  }
}

void Call::testify(Timestamp now, const Surroundings& around, IncidentTracker& incidents) {
  const bool is_troubled = std::exchange(course_.is_troubled_outside, false);
  if (course_.id && main_flow_->role().client_rule != MT_CLIENT_BY_GUESS) {
    if (course_.plight) {
      course_.plight->congestion.update(is_troubled, course_.delays, around);
    }
    if (course_.plight || now - last_media_heard() < kActive) {
      incidents.count_call();
      if (course_.plight || incidents.wants_all()) {
        incidents.add(witness(now));
      }
    }
  }
  course_.delays.close_second();
}

Timestamp Call::last_media_heard() const {
  return std::max(evidence().way(Direction::kUp).sender.last_media(),
                  evidence().way(Direction::kDown).sender.last_media());
}

Witness Call::witness(Timestamp now) const {
  Witness witness{Address(main_flow_->client_address()), Address(main_flow_->far_address()),
                  service(), course_.plight};
  if (now - course_.start >= kYoung) {
    for (const Direction direction : kDirections) {
      witness.has_media[direction] = now - evidence().way(direction).sender.last_media() < kActive;
      witness.has_reports[direction] = has_reports(direction);
      const Side side = side_before(direction);
      witness.has_round_trip[side] =
          now - last_media_heard() < kActive && course_.rtt[side].source() != RttSource::kNone;
    }
  }
  return witness;
}

CallEvent::Mark Call::mark_of(Direction direction) const {
  CallEvent::Mark mark = main_flow_->mark(direction);
  for (auto flow = flows_.begin(); flow != flows_.end() && !mark.dscp; ++flow) {
    mark = (*flow)->mark(direction);
  }
  return mark;
}

/// Both are about the verdict's main problem, so a cause of some other one is left out.
void Call::add_causes(const Cause& main, CallEvent& call, std::string& summary) const {
  const Plight* plight = course_.plight.get();
  if (plight == nullptr) {
    return;
  }
  call.other_calls_troubled = plight->others_troubled;
  call.other_calls_fine = plight->others_fine;
  const Incident* incident =
      plight->sides[call.side == "lan" ? Side::kLan : Side::kWan].incident.get();
  incident = incident != nullptr && incident->last_written ? incident : nullptr;
  const Congestion* congestion = plight->congestion.overall();
  if (congestion == nullptr && incident != nullptr && incident->congestion &&
      !plight->congestion.has_ever_denied()) {
    congestion = &*incident->congestion;  // without reports, a call cannot see the way up
  }
  if (congestion != nullptr && call.side != "lan" && !is_total(main.problem)) {
    call.cause = congestion->fields();
  }
  const IncidentEvent shared = incident != nullptr ? incident->event() : IncidentEvent();
  call.incident_id = shared.incident_id;
  summary.insert(summary.size() - 1,
                 advice_for(call, incident != nullptr ? &shared : nullptr,
                            incident != nullptr && incident->scope.is_ambiguous));
}

}  // namespace mediatap
