#include <spdlog/spdlog.h>

#include "capture/media_recorder.hpp"
#include "cli/commands.hpp"
#include "cli/live_session.hpp"
#include "cli/overwrite_guard.hpp"
#include "cli/replay.hpp"
#include "cli/signals.hpp"

namespace mediatap {
namespace {

struct LastStats final : EventSink {
  void write(Timestamp /*time*/, const Event& event) override {
    if (const auto* latest = std::get_if<StatsEvent>(&event)) {
      stats = *latest;
    }
  }

  StatsEvent stats;
};

void check(const Options& options) {
  const RecordOptions& record = options.capture.record;
  if (record.path.empty() ||
      options.analyze.inputs.empty() == options.link.watch.interfaces.empty()) {
    throw UsageError("capture needs -w OUT, and either -i IFACE or -r FILE");
  }
  if (record.path == "-" && (isatty(STDOUT_FILENO) != 0 || record.rotates())) {
    throw UsageError("a capture on standard output needs a pipe, and cannot be rotated");
  }
  for (const std::string& path : record.paths_at_risk()) {
    refuse_to_overwrite(path, options.analyze.inputs);
  }
}

}  // namespace

int run_capture(const Options& options) {
  check(options);
  HideAddress hide;
  if (const auto key = options.privacy.key()) {
    hide = [cipher = std::make_shared<CryptoPan>(*key)](const Address& address) {
      return (*cipher)(address);
    };
  }
  std::optional<MediaRecorder> recorder;  // opened only once the input is known to be good
  const LiveClock clock;
  const bool live = options.analyze.inputs.empty();
  DatapathOptions datapath = options.measure.datapath();
  datapath.streaming = false;
  datapath.copy_packets = (options.capture.app != "rtp" ? MT_COPY_ZOOM : 0) |
                          (options.capture.app != "zoom" ? MT_COPY_RTP : 0);
  datapath.on_packet = [&](const mt_packet_record& record) { recorder->add(record); };

  LastStats last;
  std::optional<CaptureSet> captures;
  if (live) {
    const Signals signals({SIGINT, SIGTERM, SIGHUP});
    LiveSession session(options, datapath, last);
    recorder.emplace(options.capture.record, hide);
    do {
      session.step();
      recorder->release(clock.now());
      recorder->flush();
    } while (!session.is_over() && !signals.wait(session.time_to_next_step()));
    session.finish();
  } else {
    captures.emplace(options.analyze.inputs);
    recorder.emplace(options.capture.record, hide);
    replay_captures(*captures, options, datapath, last, true);
  }
  recorder->finish();
  spdlog::info("wrote {} of {} packets", recorder->packets_written(), last.stats.packets_seen);
  if (const Count dropped = last.stats.records_dropped + last.stats.packets_dropped.value_or(0);
      dropped > 0) {
    spdlog::warn("{} records were dropped, and will look like loss; raise --ring-size", dropped);
  }
  if (captures) {
    captures->throw_if_damaged();
  }
  return 0;
}

}  // namespace mediatap
