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
  Timestamp last_symptom;  ///< even one short of an alert
  Timestamp last_alert;
  std::bitset<kProblems.size()> problems;
  /// How it showed, if it did in the media.
  Maybe<Direction> direction;
  bool beyond_monitor = false;
  std::shared_ptr<Incident> incident;

  bool has(Problem problem) const { return problems[static_cast<std::size_t>(problem)]; }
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
  BySide<bool> has_round_trip{};
};

}  // namespace mediatap
