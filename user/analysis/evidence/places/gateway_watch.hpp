#pragma once

#include "analysis/call/call_reading.hpp"
#include "analysis/evidence/symptoms.hpp"

namespace mediatap {

/// Finds what the gateway itself does to one call. The inside link is where a call is measured, so
/// all of that also shows as the WAN's fault, and is taken from there. docs/places.md has the
/// rules.
class GatewayWatch {
 public:
  /// Once a second, for a call that has a GatewayReading.
  void weigh(const CallReading& call, Symptoms& symptoms);

  /// The packets that it dropped in the last second.
  int lost(Direction direction) const { return ways_[direction].loss.second(0).lost; }
  /// Null unless it has lately held packets for long.
  const DelayLog* delays(Timestamp now) const {
    return now - last_slow_ <= kRememberedSeconds * 1s ? &delays_ : nullptr;
  }

 private:
  struct Way {
    LossWindow loss;
    Recent<int, kReportReachS> lost;
    Recent<float, kReportReachS> percent;
    Recent<Duration, kReportReachS> longest_delay;
    Duration delay{};  ///< that all packets of the last second had
    Timestamp last_blocked;
    bool has_passed = false;
  };

  bool is_reliable(const CallReading& call);
  void note_queue(const CallReading& call, const Symptoms& symptoms);
  void note(const CallReading& call, Direction direction, const TransitSecond& second);
  void weigh_loss(const CallReading& call, Direction direction, Symptoms& symptoms);
  void weigh_delay(Timestamp now, Symptoms& symptoms);
  void weigh_blockage(const CallReading& call, Direction direction, Symptoms& symptoms);
  Dropper dropper_of(const GatewayReading& gateway, Direction direction) const;
  /// Returns whether a symptom that seems the WAN's stays, there or in the gateway.
  bool explain(const CallReading& call, const Symptoms& symptoms, Symptom& symptom) const;
  bool explains_loss(const Symptom& symptom) const;
  bool has_queue_dropped(const GatewayReading& gateway, const Symptom& symptom) const;
  double longest_delay_ms(const Maybe<Direction>& direction) const;

  ByDirection<Way> ways_{};
  Recent<int, 5> unannounced_;
  Recent<int, 5> missing_;
  Recent<Duration, kReportReachS> queue_waits_;
  Timestamp last_in_queue_;  // the call is known to have waited in the uplink's queue
  Timestamp last_lossy_;
  Timestamp last_slow_;
  Timestamp last_client_heard_;
  int client_seconds_ = 0;  // in a row, in which it was heard
  DelayLog delays_;
};

}  // namespace mediatap
