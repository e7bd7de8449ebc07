#pragma once

#include "support/row.hpp"

namespace mediatap::test {

/// Simulates the meetings and analyses them in user space.
struct Outcome {
  explicit Outcome(std::initializer_list<sim::Meeting> meetings, std::uint64_t seed = 1,
                   const AnalysisOptions& options = {})
      : Outcome(sim::Scenario{.seed = seed, .meetings = meetings}, options) {}

  Outcome(const sim::Scenario& scenario, const AnalysisOptions& options) {
    DatapathOptions datapath = default_options();
    datapath.zoom_networks = NetworkList::parse("198.18.0.0/16", "the simulated servers");
    Rig rig(Build::kUser, datapath, options);
    truth = rig.simulate(scenario);
    log = rig.finish();
  }

  sim::Truth truth;
  EventLog log;
};

/// A call of 20 s between one local and one remote participant.
inline sim::Meeting call_with(std::vector<sim::Fault> faults) {
  return {.span = {0s, 20s}, .participants = {{.faults = std::move(faults)}, {.local = false}}};
}

}  // namespace mediatap::test
