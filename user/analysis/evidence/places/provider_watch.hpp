#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/symptoms.hpp"

namespace mediatap {

/// Compares one call's trouble on the WAN with the uplink's carrier and its probes. docs/places.md
/// has the rules.
class ProviderWatch {
 public:
  /// Gives a call that has no round trip of its own that of the probes, where they are held up.
  void weigh_probes(const CallReading& call, Symptoms& symptoms);
  /// Once a second, when the gateway has taken what is its own.
  void place(const CallReading& call, Symptoms& symptoms);

  /// The probes' delay has lately stood in for the call's.
  bool has_stood_in(Timestamp now) const { return now - last_slow_ <= kRememberedSeconds * 1s; }

 private:
  /// From the first symptom on the WAN until some seconds after the last.
  struct Run {
    Timestamp last_symptom;
    int seconds = 0;
    bool was_clean = false;  ///< the first router, before it
    ProbeCount router;
    ProbeCount later_hop;
    double router_expected = 0;  ///< the probes that would be lost at the call's rate
    double later_expected = 0;
  };

  void follow_run(const CallReading& call, const Symptoms& symptoms);
  Place place_of(const Uplink& uplink, const Symptom& symptom) const;
  Place place_of_loss() const;
  Place place_of_delay(const HopLog& router, const Symptom& symptom) const;
  Place place_of_outage(const HopLog& router, const Symptom& symptom) const;

  Maybe<Run> run_;
  Timestamp last_slow_;
  Timestamp last_backlog_;  // in a queue of the gateway, which the probes pass too
};

}  // namespace mediatap
