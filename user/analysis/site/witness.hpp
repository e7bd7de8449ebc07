/// What one call tells of the site.
#pragma once

#include <bitset>
#include <memory>

#include "analysis/evidence/symptoms.hpp"
#include "analysis/site/congestion.hpp"

namespace mediatap {

struct Incident;

/// What a call has lately had on one side.
struct Suffering {
  /// How long after its last alert a call still counts as hit.
  static constexpr Duration kLately = 10s;

  void add_symptom(const Symptom& symptom, bool alerts, Timestamp now) {
    first_symptom = now - last_symptom > kLately ? now : first_symptom;
    last_symptom = now;
    if (alerts) {
      direction = symptom.direction;
      beyond_monitor = symptom.beyond_monitor;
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
      onset = now;  // the others have yet to be asked about this one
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
  std::shared_ptr<Incident> incident;
};

/// Exists from a call's first symptom.
struct Plight {
  BySide<Suffering> sides{};
  CongestionWatch congestion;
  /// The other calls, when most of them had trouble on the same side as this one.
  Maybe<Count> others_troubled;
  Maybe<Count> others_fine;
};

struct Witness {
  Address client;
  Address far_end;
  Text service;
  std::shared_ptr<Plight> plight;  ///< may be null
  // What it would have shown. A call that has only just begun would have shown nothing.
  ByDirection<bool> has_media{};
  ByDirection<bool> has_reports{};
  /// When its latest round trip began, if it is still measured.
  BySide<Maybe<Timestamp>> last_round_trip{};
  /// Unlike RTCP, they come often enough to show jitter.
  BySide<bool> has_probes{};
};

}  // namespace mediatap
