/// What a call tells of the site, and what it learns from the other calls and the link.
#include "analysis/call/call.hpp"
#include "analysis/site/incident_tracker.hpp"
#include "events/advice.hpp"

namespace mediatap {
namespace {

/// Before this, a call has had no time to show a problem.
constexpr Duration kYoung = 8s;

}  // namespace

/// Where the call's ends are both local, so is every fault. A full link is the WAN's.
Side Call::place_of(Side side) const {
  if (main_flow_->role().both_local != 0) {
    return Side::kLan;
  }
  return side == Side::kUnknown && course_.plight->congestion.present() != nullptr ? Side::kWan
                                                                                   : side;
}

void Call::note_suffering(const Symptoms& symptoms, Timestamp now) {
  if (!course_.plight && !symptoms.all().empty()) {
    course_.plight = std::make_shared<Plight>();
  }
  for (const Symptom& symptom : symptoms.all()) {
    const Side place = place_of(symptom.side);
    for (const Side side : {Side::kLan, Side::kWan}) {
      if (place == side || place == Side::kUnknown) {
        course_.plight->sides[side].add_symptom(
            symptom, course_.alerts.is_on(symptom.problem, symptom.side), now);
      }
    }
  }
  if (course_.alerts.is_quiet() || !course_.plight) {
    return;
  }
  // An alert holds between two reports, though those seconds have no symptom.
  for (const Side side : kSides) {
    for (const Problem problem : kProblems) {
      if (const Side place = place_of(side); course_.alerts.is_on(problem, side)) {
        course_.is_troubled_outside |= place != Side::kLan && !is_total(problem);
        if (place != Side::kUnknown) {
          course_.plight->sides[place].add_alert(problem, now);
        }
      }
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
      witness.has_probes[side] = course_.rtt[side].source() < RttSource::kRtcp;
    }
    if (now - last_media_heard() < kActive) {
      witness.last_round_trip = course_.last_round_trip;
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
