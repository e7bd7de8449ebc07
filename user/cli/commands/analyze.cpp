#include "cli/client_names.hpp"
#include "cli/commands.hpp"
#include "cli/event_writer.hpp"
#include "cli/kept_packets.hpp"
#include "cli/overwrite_guard.hpp"
#include "cli/replay.hpp"
#include "history/history_writer.hpp"

namespace mediatap {

int run_analyze(const Options& options) {
  const Options measured = with_site_of_kept_file(options);
  const DatapathOptions datapath = measured.measure.datapath();
  CaptureSet captures(options.analyze.inputs);
  refuse_to_overwrite(options.output.destination, options.analyze.inputs);
  std::optional<HistoryWriter> history;
  const std::string sensor = options.output.sensor_name();
  if (!options.history.path.empty()) {
    history.emplace(options.history, [&]() -> Text { return sensor; });
    refuse_to_overwrite(options.output.destination, {options.history.path});
  }
  BlockingOutput output(options.output.destination);
  const auto writer = make_event_writer(options.output, Source::kCapture, output);
  // Chosen events on the same terminal show the progress themselves.
  const bool shares_terminal =
      options.output.is_terminal() && !(options.output.events.empty() && options.output.is_table());
  BothSinks both(*writer, history ? &*history : nullptr);
  ClientNames named(options.privacy, both);
  try {
    replay_captures(captures, measured, datapath, named, !shares_terminal);
  } catch (const DatabaseError&) {
    output.flush();
    throw;
  }
  output.flush();
  captures.throw_if_damaged();
  return 0;
}

}  // namespace mediatap
