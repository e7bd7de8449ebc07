#include <spdlog/spdlog.h>

#include "capture/names/name_directory.hpp"
#include "capture/recorder/media_recorder.hpp"
#include "cli/commands.hpp"
#include "cli/live_session.hpp"
#include "cli/overwrite_guard.hpp"
#include "cli/replay.hpp"
#include "cli/signals.hpp"

namespace mediatap {
namespace {

mt_flow_key key_of(const Connection& connection) {
  const auto [first, second] = std::minmax(connection.client, connection.server);
  return {{first.ip.raw(), second.ip.raw()},
          {first.port, second.port},
          connection.transport == "tcp" ? MT_TCP : MT_UDP};
}

/// Tells the recorder which connections are of the chosen services, and keeps the last `stats`.
struct Chooser final : EventSink {
  Chooser(const CaptureOptions& chosen, std::optional<MediaRecorder>& to)
      : options(chosen), recorder(to) {}

  void write(Timestamp time, const Event& event) override {
    if (const auto* latest = std::get_if<StatsEvent>(&event)) {
      stats = *latest;
    } else if (const auto* flow = std::get_if<FlowEvent>(&event);
               flow != nullptr && !options.services.empty()) {
      recorder->choose(key_of(flow->connection), wants(flow->service), time);
    }
  }
  bool wants(Text service) const {
    return options.services.empty() || std::ranges::count(options.services, service) > 0;
  }

  const CaptureOptions& options;
  std::optional<MediaRecorder>& recorder;
  StatsEvent stats;
};

/// `--client`. Either end will do, so the far end of a call within the site is found too.
class ClientFilter {
 public:
  explicit ClientFilter(const Options& options) : names_(options.privacy.name_files) {
    Options only;
    only.filters.client = options.capture.client;
    wanted_ = only.query();
    if (!wanted_.name.empty() && names_.is_empty()) {
      throw UsageError("--client needs an address or a network; for a name, add --names");
    }
    if (!wanted_.name.empty()) {
      names_.read();
    }
  }

  bool takes(const mt_record_header& packet) const {
    return std::ranges::any_of(packet.flow.address, [&](const mt_address& raw) {
      const Address host(raw);
      return wanted_.network
                 ? wanted_.network->contains(host)
                 : wanted_.name.empty() ||
                       wanted_.matches_name(names_.name_at(host, from_unix_ns(packet.time_ns)));
    });
  }

 private:
  CallQuery wanted_;
  NameDirectory names_;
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
  if (options.capture.signalling && options.privacy.key()) {
    throw UsageError(
        "signalling is full of names and addresses, so --signalling cannot be anonymized");
  }
  for (const std::string& path : record.paths_at_risk()) {
    refuse_to_overwrite(path, options.analyze.inputs);
  }
}

}  // namespace

int run_capture(const Options& options) {
  check(options);
  const ClientFilter client(options);
  const auto key = options.privacy.key();
  const HideAddress hide = key ? hiding_with(*key) : HideAddress();
  // The events go only to the chooser, which needs real addresses, and needs them soon.
  Options own = options;
  own.privacy = {};
  own.measure.interval_s = 1;
  own.capture.record.is_choosy = !own.capture.services.empty();
  std::optional<MediaRecorder> recorder;  // opened only once the input is known to be good
  Chooser chooser(own.capture, recorder);
  const LiveClock clock;
  const bool live = own.analyze.inputs.empty();
  DatapathOptions datapath = own.measure.datapath();
  datapath.streaming = false;
  datapath.copy_packets = (own.capture.app != "rtp" && chooser.wants("zoom") ? MT_COPY_ZOOM : 0) |
                          (own.capture.app != "zoom" ? MT_COPY_RTP : 0) |
                          (own.capture.signalling ? MT_COPY_SIGNALLING : 0);
  datapath.on_packet = [&](const mt_packet_record& record) {
    if (client.takes(record.header)) {
      recorder->add(record);
    }
  };

  std::optional<CaptureSet> captures;
  if (live) {
    const Signals signals({SIGINT, SIGTERM, SIGHUP});
    LiveSession session(own, datapath, chooser);
    recorder.emplace(own.capture.record, hide);
    do {
      session.step();
      recorder->release(clock.now());
      recorder->flush();
    } while (!session.is_over() && !signals.wait(session.time_to_next_step()));
    session.finish();
  } else {
    captures.emplace(own.analyze.inputs);
    recorder.emplace(own.capture.record, hide);
    replay_captures(*captures, own, datapath, chooser, true);
  }
  recorder->finish();
  spdlog::info("wrote {} of {} packets", recorder->packets_written(), chooser.stats.packets_seen);
  if (const Count dropped =
          chooser.stats.records_dropped + chooser.stats.packets_dropped.value_or(0);
      dropped > 0) {
    spdlog::warn("{} records were dropped, and will look like loss; raise --ring-size", dropped);
  }
  if (captures) {
    captures->throw_if_damaged();
  }
  return 0;
}

}  // namespace mediatap
