#pragma once

#include <functional>
#include <memory>

#include "analysis/analyzer.hpp"
#include "capture/datapath/datapath.hpp"
#include "output/privacy/anonymizer.hpp"
#include "pipeline/analysis_thread.hpp"

namespace mediatap {

/// Joins a datapath to the analysis and keeps time for both.
class Pipeline {
 public:
  using DatapathFactory = std::function<std::unique_ptr<Datapath>(Observer&)>;

  /// With two, the analysis and the sink run on a thread of their own. That is only for captures.
  enum class Threads { kOne, kTwo };

  Pipeline(const DatapathFactory& make_datapath, const AnalysisOptions& options, Duration interval,
           EventSink& sink, const std::optional<CryptoPan::Key>& anonymizing_key = {},
           Threads threads = Threads::kOne);

  /// For captures: moves time to the frame's, then passes it through.
  void replay(const Frame& frame) {
    if (frame.time >= next_tick_ || frame.time < now_ - kMaxDisorder) {
      follow_capture_time(frame.time);
    }
    now_ = std::max(now_, frame.time);
    datapath_->replay(frame);
  }
  /// The same for many, which are all from `earliest_in_order()` until before `next_tick()`.
  void replay_run(std::span<const Frame> frames) {
    Timestamp latest = now_;
    for (const Frame& frame : frames) {
      latest = std::max(latest, frame.time);
    }
    now_ = latest;
    datapath_->replay_all(frames);
  }
  Timestamp earliest_in_order() const { return next_tick_ - kMaxDisorder; }
  /// For captures: nothing was recorded between the last frame and the next.
  void pause();

  /// For live links. After a stall, the missed ticks become one.
  void advance(Timestamp now);
  /// Ends all that is open, writes the last `stats`, and finishes the sink.
  void finish();

  void on_capture_gap(const CaptureGap& gap) { analyzer_.on_capture_gap(gap); }
  void set_bypassed(bool is_bypassed) { analyzer_.set_bypassed(is_bypassed); }
  void on_uplink_report(const UplinkReport& report) { analyzer_.on_uplink_report(report); }
  void on_probe(const ProbeResult& result) { analyzer_.on_probe(result); }
  const std::vector<ProbeTarget>& probe_targets() const { return analyzer_.probe_targets(); }

  void set_service_networks(ServiceAt service_at) {
    analyzer_.set_service_networks(std::move(service_at));
  }

  Timestamp next_tick() const { return next_tick_; }
  Datapath& datapath() { return *datapath_; }

 private:
  /// Captures from several queues or interfaces are this much out of order at most.
  static constexpr Duration kMaxDisorder = 2s;

  void follow_capture_time(Timestamp time);
  void schedule_from(Timestamp time);
  void tick(Timestamp time);
  /// Since it was last asked.
  bool has_missed();
  void end_everything(bool is_pause);

  std::unique_ptr<Anonymizer> anonymizer_;  // in front of the sink, so that no output can miss it
  EventSink& sink_;
  Analyzer analyzer_;
  std::unique_ptr<AnalysisThread> thread_;
  Analysis& analysis_;  // one of those two
  std::unique_ptr<Datapath> datapath_;
  Duration interval_;
  Count missed_ = 0;
  bool started_ = false;
  Timestamp now_;
  Timestamp next_tick_;
  Timestamp next_check_;
  Timestamp next_report_;
  Timestamp next_stats_;
};

}  // namespace mediatap
