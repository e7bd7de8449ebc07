#pragma once

#include "capture/keeper/packet_keeper.hpp"
#include "cli/options.hpp"
#include "events/event.hpp"

namespace mediatap {

/// Joins a PacketKeeper to the monitor: to its datapath, its analysis and its events.
class KeptPackets final : public EventSink {
 public:
  /// Without `--keep-packets`, it only passes events on.
  KeptPackets(const Options& options, EventSink& next);

  DatapathOptions feeding(DatapathOptions datapath);
  AnalysisOptions feeding(AnalysisOptions analysis);
  void step(const LiveClock& clock);

  void write(Timestamp time, const Event& event) override;
  void finish() override;

 private:
  EventSink& next_;
  Maybe<CryptoPan::Key> key_;
  Maybe<PacketKeeper> keeper_;
};

/// For a file that a monitor has kept: adds what that monitor knew of its site, unless it is given.
Options with_site_of_kept_file(Options options);

}  // namespace mediatap
