#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/symptoms.hpp"

namespace mediatap {

/// The same second on the other side of a PBX.
struct OuterSecond {
  const CallReading& call;
  const Symptoms& symptoms;
  bool is_relayed = false;     ///< its packets are the inner leg's
  bool is_on_gateway = false;  ///< so the gateway's firewall is between the legs too
};

/// Joins the evidence of a telephone's leg and of the leg that leads on from its PBX. A fault
/// belongs to the first leg that shows it. docs/places.md has the rules.
class LegWatch {
 public:
  /// Once a second. The outer leg knows the WAN, and what only one leg shows is the PBX's.
  void weigh(const CallReading& call, const OuterSecond& outer, Symptoms& symptoms);

 private:
  /// The figures of the part of the path that only one leg has.
  struct Peaks {
    void push(const CallReading& call, const Symptoms& symptoms, Side side);
    /// Whether the other leg's symptom may be this part's trouble, passed on.
    bool explain(const Symptom& symptom) const;

    ByProblem<Recent<float, kReportReachS>> figures{};
    Maybe<Duration> round_trip;
  };

  void weigh_swallowed(const CallReading& call, const OuterSecond& outer, Direction direction,
                       Symptoms& symptoms);

  Peaks inside_;
  Peaks outside_;
  ByDirection<Maybe<Timestamp>> swallowed_since_{};
};

}  // namespace mediatap
