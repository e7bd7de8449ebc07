#include "cli/commands.hpp"
#include "output/delivery/line_output.hpp"
#include "p4/bfrt_script.hpp"
#include "p4/bmv2_script.hpp"

namespace mediatap {

int run_p4_entries(const Options& options) {
  // Tofino truncates before it anonymizes, and must still find every header there.
  constexpr unsigned kShortestCopy = 128;
  const SwitchOptions& chosen = options.p4;
  if (chosen.snap_length > 0 && chosen.snap_length < kShortestCopy) {
    throw UsageError("--truncate needs at least 128 bytes, or 0 for whole packets");
  }
  const DatapathOptions agent = options.measure.datapath();
  Bmv2Script bmv2;
  BfrtScript bfrt;
  SwitchScript& script = chosen.target == "tofino" ? static_cast<SwitchScript&>(bfrt) : bmv2;
  write_entries({.zoom_networks = agent.zoom_networks,
                 .p2p_timeout = agent.p2p_timeout,
                 .monitor_port = chosen.monitor_port,
                 .snap_length = chosen.snap_length,
                 .key = options.privacy.key()},
                script);
  BlockingOutput output("-");
  output.write(script.text());
  output.flush();
  return 0;
}

}  // namespace mediatap
