#include "cli/commands.hpp"
#include "cli/event_writer.hpp"
#include "cli/live_session.hpp"
#include "cli/signals.hpp"

namespace mediatap {

int run_monitor(const Options& options) {
  const Signals signals({SIGINT, SIGTERM});
  BlockingOutput output(options.output.destination);
  const auto writer = make_event_writer(options.output, Source::kLive, output);
  LiveSession session(options, *writer);
  do {
    session.step();
    output.flush();
  } while (!session.is_over() && !signals.wait(session.time_to_next_step()));
  session.finish();
  output.flush();
  return 0;
}

}  // namespace mediatap
