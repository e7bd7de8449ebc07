#include "analysis/site/call_trouble.hpp"

namespace mediatap {

bool CallTrouble::note(const Symptoms& symptoms, const AlertBoard& alerts, Placement placement,
                       Timestamp now) {
  // Where the call's ends are both local, so is every fault. A full link is the WAN's.
  const auto side_of = [&](Side side) {
    if (placement.both_local) {
      return Side::kLan;
    }
    return side == Side::kUnknown && congestion.present() != nullptr ? Side::kWan : side;
  };
  for (const Symptom& symptom : symptoms.all()) {
    const Side its = side_of(symptom.side);
    for (const Side side : {Side::kLan, Side::kWan}) {
      if (its == side || its == Side::kUnknown) {
        sides[side].add_symptom(symptom, alerts.is_on(symptom.problem, symptom.side), now);
      }
    }
  }
  if (alerts.is_quiet()) {
    return false;
  }
  // An alert holds between two reports, though those seconds have no symptom.
  bool is_troubled_outside = false;
  for (const Side side : kSides) {
    for (const Problem problem : kProblems) {
      if (const Side its = side_of(side); alerts.is_on(problem, side)) {
        is_troubled_outside |=
            (its != Side::kLan || sides[its].place == Place::kGateway) && !is_total(problem);
        if (its != Side::kUnknown) {
          sides[its].add_alert(problem, now);
        }
      }
    }
  }
  return is_troubled_outside;
}

}  // namespace mediatap
