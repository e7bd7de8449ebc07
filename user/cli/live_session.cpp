#include "cli/live_session.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <memory>

#include "capture/datapath/privileges.hpp"
#include "capture/datapath/user_datapath.hpp"
#include "capture/live/clsact_filter.hpp"
#include "capture/live/pcap_source.hpp"
#include "capture/live/uplink_reports.hpp"
#include "capture/live/watched_links.hpp"

namespace mediatap {
LiveSession::LiveSession(const Options& options, const DatapathOptions& datapath,
                         const AnalysisOptions& analysis, EventSink& sink)
    : corrected_(sink), sees_after_queues_(options.link.datapath == "pcap") {
  const WatchOptions watch = options.link.checked();

  const bool by_pcap = options.link.datapath == "pcap";
  if (!by_pcap) {
    require_bpf_capabilities();
    // First, because their maps may hold the memory that ours need.
    if (const std::size_t stale = remove_stale_filters(); stale > 0) {
      spdlog::info("removed {} filters that a killed mediatap had left", stale);
    }
  }
  KernelDatapath* kernel = nullptr;
  pipeline_.emplace(
      [&](Observer& observer) -> std::unique_ptr<Datapath> {
        if (by_pcap) {
          return make_user_datapath(datapath, observer);
        }
        auto made = std::make_unique<KernelDatapath>(datapath, observer,
                                                     KernelDatapath::Live{clock_.offset()});
        kernel = made.get();
        return made;
      },
      analysis, from_seconds(options.measure.interval_s), relay_, options.privacy.key());
  if (by_pcap) {
    source_ = std::make_unique<PcapSource>(watch, pipeline_->datapath(), clock_);
  } else {
    source_ = std::make_unique<WatchedLinks>(watch, *kernel, clock_);
  }
  relay_.source = source_.get();
  if (watch.mirror) {
    mirror_.emplace(watch.interfaces);
  } else {
    uplinks_ = watch.uplinks;
  }
  if (options.link.probe) {
    prober_.emplace(uplinks_);
  }
  pipeline_->advance(clock_.now());
  if (options.link.duration_s > 0) {
    end_ = clock_.now() + from_seconds(options.link.duration_s);
  }
}

void LiveSession::step() {
  const Timestamp now = clock_.now();
  if (!source_->poll()) {
    pipeline_->on_capture_gap({now});
  }
  if (now >= next_maintenance_) {
    next_maintenance_ = now + MirrorWatch::kLookInterval;
    source_->maintain();
    pipeline_->set_bypassed(source_->is_bypassed());
    if (const auto gap = mirror_ ? mirror_->look(now, pipeline_->datapath().stats().packets_seen)
                                 : std::nullopt) {
      pipeline_->on_capture_gap(*gap);
    }
  }
  if (!uplinks_.empty()) {
    look_at_uplinks(now);
  }
  corrected_.follow(clock_.drift());
  pipeline_->advance(now);
}

void LiveSession::look_at_uplinks(Timestamp now) {
  if (now >= next_look_) {
    next_look_ = std::chrono::floor<std::chrono::seconds>(now) + 1s;  // just before a tick
    for (UplinkReport& report : read_uplink_reports(uplinks_, now)) {
      if (sees_after_queues_) {
        report.dropped_between_hooks.reset();
      }
      pipeline_->on_uplink_report(report);
    }
  }
  if (prober_) {
    prober_->aim(pipeline_->probe_targets());
    for (const ProbeResult& result : prober_->step(clock_)) {
      pipeline_->on_probe(result);
    }
  }
}

Duration LiveSession::time_to_next_step() const {
  return std::clamp<Duration>(
      std::min({end_, pipeline_->next_tick(), prober_ ? prober_->next_time() : end_}) -
          clock_.now(),
      0s, source_->patience());
}

void LiveSession::finish() {
  source_->stop();
  pipeline_->advance(clock_.now());
  pipeline_->finish();
}

void LiveSession::Relay::write(Timestamp time, const Event& event) {
  if (const auto* stats = std::get_if<StatsEvent>(&event)) {
    StatsEvent live = *stats;
    source->describe(live);
    heap.follow(live.flows.entries + live.streams.entries);
    return sink.write(time, live);
  }
  sink.write(time, event);
}

}  // namespace mediatap
