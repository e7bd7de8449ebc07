#include <net/if.h>
#include <spdlog/spdlog.h>

#include <memory>
#include <stdexcept>

#include "capture/attachment.hpp"
#include "capture/kernel_datapath.hpp"
#include "cli/commands.hpp"
#include "cli/event_writer.hpp"
#include "cli/pipeline.hpp"
#include "cli/signals.hpp"

namespace mediatap {

int run_monitor(const Options& options) {
  const Signals signals({SIGINT, SIGTERM});
  const DatapathOptions datapath_options = options.measure.datapath();
  const std::string& name = options.link.interfaces.front();
  const unsigned index = if_nametoindex(name.c_str());
  if (index == 0) {
    throw std::runtime_error("there is no interface named " + name);
  }
  const auto monotonic = [] { return std::chrono::steady_clock::now().time_since_epoch(); };
  const Duration offset = std::chrono::system_clock::now().time_since_epoch() - monotonic();
  const auto now = [&] { return Timestamp(monotonic() + offset); };

  BlockingOutput output(options.output.destination);
  const auto writer = make_event_writer(options.output, Source::kLive, output);
  KernelDatapath* kernel = nullptr;
  Pipeline pipeline(
      [&](Observer& observer) {
        auto datapath = std::make_unique<KernelDatapath>(datapath_options, observer,
                                                         KernelDatapath::Live{offset});
        kernel = datapath.get();
        return datapath;
      },
      options.analysis(), from_seconds(options.measure.interval_s), *writer);
  {
    const int tc = kernel->program(Hook::kTcIn);
    const auto arriving = options.link.hook == "xdp"
                              ? attach_xdp(kernel->program(Hook::kXdp), index)
                              : attach_tc(tc, index, Way::kArriving);
    const auto leaving = attach_tc(kernel->program(Hook::kTcOut), index, Way::kLeaving);
    spdlog::info("watching {}: {} in, {} out", name, arriving->mechanism(), leaving->mechanism());
    const Timestamp end = options.link.duration_s > 0
                              ? now() + from_seconds(options.link.duration_s)
                              : Timestamp::max();
    do {
      kernel->drain();
      pipeline.advance(now());
      output.flush();
    } while (now() < end &&
             !signals.wait(std::min<Duration>(50ms, std::min(end, pipeline.next_tick()) - now())));
  }
  kernel->drain();
  pipeline.advance(now());
  pipeline.finish();
  output.flush();
  return 0;
}

}  // namespace mediatap
