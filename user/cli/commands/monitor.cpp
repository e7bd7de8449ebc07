#include <spdlog/spdlog.h>

#include <memory>

#include "analysis/measure/service/service_table.hpp"
#include "cli/client_names.hpp"
#include "cli/commands.hpp"
#include "cli/event_writer.hpp"
#include "cli/kept_packets.hpp"
#include "cli/live_session.hpp"
#include "cli/signals.hpp"
#include "cli/systemd.hpp"
#include "cli/usage/command_line.hpp"
#include "history/live_history_writer.hpp"
#include "output/delivery/queued_output.hpp"
#include "web/metrics_server.hpp"

namespace mediatap {
namespace {

/// The event log, the metrics and the history, which all also learn how writing is going.
class ServiceOutputs final : public EventSink {
 public:
  explicit ServiceOutputs(const Options& options)
      : queue_(options.output.destination, std::size_t{options.service.queue_kib} * 1024,
               static_cast<std::uint64_t>(options.service.output_megabytes * 1e6)),
        writer_(make_event_writer(options.output, Source::kLive, queue_)),
        metrics_(options.service.metrics.empty()
                     ? nullptr
                     : serve_prometheus_metrics(options.service.metrics, service_names())),
        history_(options.history.path.empty()
                     ? nullptr
                     : LiveHistoryWriter::open(options.history, options.output.sensor_name())) {}

  void write(Timestamp time, const Event& event) override {
    if (const auto* stats = std::get_if<StatsEvent>(&event)) {
      StatsEvent whole = *stats;
      whole.events_dropped = queue_.lines_dropped();
      whole.output_errors = queue_.errors();
      if (history_) {
        whole.history_errors = history_->errors();
        whole.history_dropped = history_->rows_dropped();
        whole.history_pruned = history_->calls_pruned();
      }
      return pass_on(time, whole);
    }
    pass_on(time, event);
  }

  void finish() override {
    writer_->finish();
    queue_.flush();
    queue_.stop();
    if (history_) {
      history_->finish();
    }
  }

  void flush() {
    queue_.flush();
    if (history_) {
      history_->flush();
    }
  }

  QueuedOutput& queue() { return queue_; }

 private:
  void pass_on(Timestamp time, const Event& event) {
    writer_->write(time, event);
    if (metrics_) {
      metrics_->write(time, event);
    }
    if (history_) {
      history_->write(time, event);
    }
  }

  QueuedOutput queue_;
  std::unique_ptr<EventSink> writer_;
  std::unique_ptr<EventSink> metrics_;
  std::unique_ptr<LiveHistoryWriter> history_;
};

/// Tells systemd, if it is listening, that the main loop is alive.
class Watchdog {
 public:
  void feed() {
    if (const auto now = std::chrono::steady_clock::now(); period_ > 0us && now >= next_) {
      notify_systemd("WATCHDOG=1");
      next_ = now + period_ / 3;
    }
  }

 private:
  std::chrono::microseconds period_ = systemd_watchdog_period();
  std::chrono::steady_clock::time_point next_;
};

void reload(const Options& options, Pipeline& pipeline) {
  try {
    const Options fresh = parse_command_line(options.arguments).value();
    const NetworkList networks = fresh.measure.datapath().zoom_networks;
    pipeline.set_service_networks(fresh.analysis().service_at);
    pipeline.datapath().set_zoom_networks(networks);
    spdlog::info(
        "reloaded {} Zoom networks and the other services' lists; other settings change at a "
        "restart",
        networks.prefixes().size());
  } catch (const std::exception& error) {
    spdlog::warn("the reload failed, so the old settings stay: {}", error.what());
  }
}

}  // namespace

int run_monitor(const Options& options) {
  const Signals signals({SIGINT, SIGTERM, SIGHUP});
  std::signal(SIGPIPE, SIG_IGN);  // so that the programs are detached in good order
  ServiceOutputs outputs(options);
  ClientNames named(options.privacy, outputs, Source::kLive);
  KeptPackets kept(options, named);
  LiveSession session(options, kept.feeding(options.measure.datapath()),
                      kept.feeding(options.analysis()), kept);
  Watchdog watchdog;
  notify_systemd("READY=1");
  while (!session.is_over()) {
    session.step();
    kept.step(session.clock());
    outputs.flush();
    watchdog.feed();
    const auto signal = signals.wait(session.time_to_next_step());
    if (signal == SIGHUP) {
      outputs.queue().reopen();
      reload(options, session.pipeline());
    } else if (signal) {
      break;
    }
  }
  notify_systemd("STOPPING=1");
  session.finish();
  return 0;
}

}  // namespace mediatap
