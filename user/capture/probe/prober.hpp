#pragma once

#include "capture/live/live_source.hpp"
#include "capture/probe/probe_plan.hpp"

namespace mediatap {

/// Sends the probes of `--probe`: the only packets that mediatap ever sends on a watched link.
class Prober {
 public:
  /// Warns of an uplink through which it cannot send. Calls are then judged without probes.
  explicit Prober(const std::vector<std::string>& uplinks);

  /// An uplink without a target gets no probes.
  void aim(const std::vector<ProbeTarget>& targets);
  /// Reads the answers, and sends what is due.
  std::vector<ProbeResult> step(const LiveClock& clock);
  Timestamp next_time() const;

 private:
  struct Uplink {
    std::string name;
    ProbePlan plan;
    Maybe<EchoSocket> socket;
    bool has_warned = false;

    void open(bool is_ipv4);
  };

  std::vector<Uplink> uplinks_;
};

}  // namespace mediatap
