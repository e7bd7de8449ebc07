#include "cli/commands.hpp"
#include "cli/event_writer.hpp"
#include "cli/overwrite_guard.hpp"
#include "cli/replay.hpp"

namespace mediatap {

int run_analyze(const Options& options) {
  const DatapathOptions datapath = options.measure.datapath();
  CaptureSet captures(options.analyze.inputs);
  refuse_to_overwrite(options.output.destination, options.analyze.inputs);
  BlockingOutput output(options.output.destination);
  const auto writer = make_event_writer(options.output, Source::kCapture, output);
  // Chosen events on the same terminal show the progress themselves.
  const bool shares_terminal =
      options.output.is_terminal() && !(options.output.events.empty() && options.output.is_table());
  replay_captures(captures, options, datapath, *writer, !shares_terminal);
  output.flush();
  captures.throw_if_damaged();
  return 0;
}

}  // namespace mediatap
