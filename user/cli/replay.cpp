#include "cli/replay.hpp"

#include <fmt/ranges.h>

#include <memory>

#include "capture/datapath/kernel_datapath.hpp"
#include "capture/datapath/user_datapath.hpp"
#include "capture/files/link_layer.hpp"
#include "cli/progress_bar.hpp"
#include "pipeline/pipeline.hpp"

namespace mediatap {
namespace {

void require_uplinks(const CaptureSet& captures, const std::vector<std::string>& uplinks) {
  const std::set<std::string>& known = captures.interface_names();
  for (const std::string& name : uplinks) {
    if (known.empty()) {
      throw UsageError(fmt::format(
          "--wan {0}: the capture names no interfaces; take one of both links, as with dumpcap -i "
          "LAN -i {0}",
          name));
    }
    if (!known.contains(name)) {
      throw UsageError(fmt::format("--wan {}: the capture has no such interface; it has {:.500}",
                                   name, fmt::format("{}", fmt::join(known, ", "))));
    }
  }
}

/// Up to the next packet that needs a decision. Returns how many that were.
std::uint64_t replay_runs(CaptureSet& captures, Pipeline& pipeline) {
  std::uint64_t packets = 0;
  while (true) {
    const auto run = captures.next_run(pipeline.earliest_in_order(), pipeline.next_tick());
    if (run.empty()) {
      return packets;
    }
    pipeline.replay_run(run);
    packets += run.size();
  }
}

}  // namespace

void replay_captures(CaptureSet& captures, const Options& options, const DatapathOptions& datapath,
                     EventSink& sink, bool show_progress) {
  constexpr std::uint64_t kPacketsPerLook = 4096;
  const std::vector<std::string>& uplinks = options.link.watch.uplinks;
  require_uplinks(captures, uplinks);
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
  std::uint64_t next_look = kPacketsPerLook;
  while (const CapturedPacket* packet = captures.next()) {
    if (packet->follows_gap) {
      pipeline.pause();
    }
    const UplinkNumber uplink =
        packet->interface != nullptr ? uplink_named(uplinks, *packet->interface) : 0;
    link.for_each_frame(*packet, [&](Frame frame) {
      frame.uplink = uplink;
      pipeline.replay(frame);
    });
    packets += 1 + (uplinks.empty() ? replay_runs(captures, pipeline) : 0);
    if (show_progress && packets >= next_look) {
      bar.show(captures.progress(), packets);
      next_look = packets + kPacketsPerLook;
    }
  }
  bar.erase();
  pipeline.finish();
}

}  // namespace mediatap
