#include <memory>

#include "capture/capture_file.hpp"
#include "capture/kernel_datapath.hpp"
#include "capture/link_layer.hpp"
#include "capture/user_datapath.hpp"
#include "cli/commands.hpp"
#include "cli/event_writer.hpp"
#include "cli/pipeline.hpp"

namespace mediatap {

int run_analyze(const Options& options) {
  const DatapathOptions datapath = options.measure.datapath();
  CaptureFile file(options.analyze.inputs.front());
  BlockingOutput output(options.output.destination);
  const auto writer = make_event_writer(options.output, Source::kCapture, output);
  Pipeline pipeline(
      [&](Observer& observer) -> std::unique_ptr<Datapath> {
        if (options.analyze.datapath == "kernel") {
          return std::make_unique<KernelDatapath>(datapath, observer, KernelDatapath::Replay{});
        }
        return make_user_datapath(datapath, observer);
      },
      options.analysis(), from_seconds(options.measure.interval_s), *writer);

  std::exception_ptr damage;
  try {
    for (CapturedPacket packet; file.next(packet);) {
      pipeline.replay(to_frame(packet));
    }
  } catch (const CaptureError&) {
    damage = std::current_exception();
  }
  pipeline.finish();
  output.flush();
  if (damage) {
    std::rethrow_exception(damage);
  }
  return 0;
}

}  // namespace mediatap
