#include "cli/replay.hpp"

#include <memory>

#include "capture/datapath/kernel_datapath.hpp"
#include "capture/datapath/user_datapath.hpp"
#include "capture/files/link_layer.hpp"
#include "cli/progress_bar.hpp"
#include "pipeline/pipeline.hpp"

namespace mediatap {

void replay_captures(CaptureSet& captures, const Options& options, const DatapathOptions& datapath,
                     EventSink& sink, bool show_progress) {
  constexpr std::uint64_t kPacketsPerLook = 4096;
  Pipeline pipeline(
      [&](Observer& observer) -> std::unique_ptr<Datapath> {
        if (options.analyze.datapath == "kernel") {
          return std::make_unique<KernelDatapath>(datapath, observer, KernelDatapath::Replay{});
        }
        return make_user_datapath(datapath, observer);
      },
      options.analysis(), from_seconds(options.measure.interval_s), sink, options.privacy.key(),
      // Whoever takes whole packets gets them from the datapath, and must see the events in step.
      datapath.copy_packets == 0 && has_second_processor() ? Pipeline::Threads::kTwo
                                                           : Pipeline::Threads::kOne);
  LinkLayer link;
  ProgressBar bar;
  std::uint64_t packets = 0;
  while (const CapturedPacket* packet = captures.next()) {
    link.for_each_frame(*packet, [&](const Frame& frame) { pipeline.replay(frame); });
    if (++packets % kPacketsPerLook == 0 && show_progress) {
      bar.show(captures.progress(), packets);
    }
  }
  bar.erase();
  pipeline.finish();
}

}  // namespace mediatap
