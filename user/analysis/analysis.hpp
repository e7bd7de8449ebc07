#pragma once

#include "analysis/call/tick.hpp"
#include "events/stats_event.hpp"
#include "mediatap/observer.hpp"

namespace mediatap {

/// All that the pipeline tells the analysis, whichever thread that runs on.
class Analysis : public Observer {
 public:
  /// Straight after a sweep.
  virtual void tick(Timestamp now, Tick tick) = 0;
  /// Adds its own counts to the datapath's, and writes them.
  virtual void write_stats(Timestamp now, const StatsEvent& stats) = 0;
};

}  // namespace mediatap
