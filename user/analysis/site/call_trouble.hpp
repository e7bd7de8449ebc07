#pragma once

#include <bitset>
#include <memory>

#include "analysis/evidence/alert_board.hpp"
#include "analysis/measure/placement.hpp"
#include "analysis/site/policer.hpp"

namespace mediatap {

struct Incident;

/// What a call has lately had on one side.
struct SideTrouble {
  /// How long after its last alert a call still counts as hit.
  static constexpr Duration kLately = 10s;

  void add_symptom(const Symptom& symptom, bool alerts, Timestamp now) {
    if (now - last_symptom > kLately) {
      first_symptom = now;
      place = Place::kNone;
    }
    last_symptom = now;
    if (alerts) {
      direction = symptom.direction;
      beyond_monitor = symptom.beyond_monitor;
      place = symptom.place != Place::kNone ? symptom.place : place;
    }
  }
  void add_alert(Problem problem, Timestamp now) {
    constexpr Duration kOneReport = 7s;
    const bool follows_an_alert = last_alert >= first_symptom;
    const Duration pause = now - std::exchange(last_alert, now);
    if (pause > kLately) {
      problems.reset();
    }
    if (pause > 2s) {
      onset = follows_an_alert ? now : std::max(first_symptom, now - kOneReport);
    } else if (!has(problem)) {
      onset = now;  // the other calls need time to show this problem too
    }
    problems.set(static_cast<std::size_t>(problem));
  }
  bool has(Problem problem) const { return problems[static_cast<std::size_t>(problem)]; }

  Timestamp first_symptom;
  Timestamp last_symptom;  ///< even one short of an alert
  Timestamp last_alert;
  Timestamp onset;  ///< of what led to the latest run of alerts
  std::bitset<kProblems.size()> problems;
  /// How it showed, if it did in the media.
  Maybe<Direction> direction;
  bool beyond_monitor = false;
  Place place = Place::kNone;
};

/// What comparing a call with the others has found.
struct IncidentMembership {
  /// The call has an alert while so many others have one, and so many are fine.
  void compare(Count troubled, Count fine) {
    if (troubled >= others_troubled.value_or(0)) {
      others_troubled = troubled;
      others_fine = fine;
    }
  }

  void join(const std::shared_ptr<const Incident>& incident, Side side) {
    constexpr std::size_t kMostIncidents = 32;
    incidents[side] = incident;
    std::erase(all, incident);
    all.push_back(incident);
    if (all.size() > kMostIncidents) {
      all.erase(all.begin());
    }
  }

  std::vector<std::shared_ptr<const Incident>> all;     ///< that have hit it
  BySide<std::shared_ptr<const Incident>> incidents{};  ///< the latest that hit it
  /// The other calls, when most of them had trouble on the same side as this one.
  Maybe<Count> others_troubled;
  Maybe<Count> others_fine;
};

/// One call's troubles as the site sees them. It exists from the call's first symptom.
struct CallTrouble {
  /// Once a second. Returns whether the call has an alert that a full link could explain.
  bool note(const Symptoms& symptoms, const AlertBoard& alerts, Placement placement, Timestamp now);

  BySide<SideTrouble> sides{};
  CongestionWatch congestion;
  PolicerWatch policer;
  IncidentMembership membership;
  bool is_hurt_by_failover = false;
};

}  // namespace mediatap
