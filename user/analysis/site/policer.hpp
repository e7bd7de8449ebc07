#pragma once

#include "analysis/evidence/symptoms.hpp"
#include "analysis/site/congestion.hpp"

namespace mediatap {

/// Follows one call's loss on the WAN, and finds the loss that comes and goes with another client's
/// load, without any delay. docs/causes.md gives the rules.
class PolicerWatch {
 public:
  /// Once a second. `age`: the call's own.
  void update(const Symptoms& symptoms, const Address& client, Duration age, const LinkState& link);

  /// Null unless it explains most of the call's loss on the WAN.
  const Congestion* overall() const;

 private:
  /// One direction's present period of loss.
  struct Period {
    Seconds lossy = 0;
    int seconds = 0;
    bool has_delay = false;
    Maybe<Congestion> found;
  };

  ByDirection<Period> periods_{};
  Maybe<Congestion> past_;
  int past_balance_ = 0;  // the explained seconds, less the others
};

}  // namespace mediatap
