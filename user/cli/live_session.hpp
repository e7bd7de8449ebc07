#pragma once

#include <memory>

#include "capture/live/live_source.hpp"
#include "capture/live/mirror_watch.hpp"
#include "capture/probe/prober.hpp"
#include "cli/options.hpp"
#include "output/delivery/clock_correction.hpp"
#include "pipeline/memory.hpp"
#include "pipeline/pipeline.hpp"

namespace mediatap {

/// Measures live links, from attaching to detaching. The caller's loop drives it.
class LiveSession {
 public:
  LiveSession(const Options& options, const DatapathOptions& datapath, EventSink& sink)
      : LiveSession(options, datapath, options.analysis(), sink) {}
  LiveSession(const Options& options, const DatapathOptions& datapath,
              const AnalysisOptions& analysis, EventSink& sink);

  /// Takes in what has arrived and writes the events that are due.
  void step();
  /// How long the caller may sleep before the next step.
  Duration time_to_next_step() const;
  /// Whether `--duration` has passed.
  bool is_over() const { return clock_.now() >= end_; }
  /// Detaches, and writes the last events.
  void finish();

  Pipeline& pipeline() { return *pipeline_; }
  const LiveClock& clock() const { return clock_; }

 private:
  /// Between the pipeline and the caller's sink: adds what only a live link knows.
  struct Relay final : EventSink {
    explicit Relay(EventSink& to) : sink(to) {}
    void write(Timestamp time, const Event& event) override;
    void finish() override { sink.finish(); }

    EventSink& sink;
    const LiveSource* source = nullptr;
    HeapTrimmer heap;
  };

  void look_at_uplinks(Timestamp now);

  ClockCorrection corrected_;
  Relay relay_{corrected_};
  LiveClock clock_;
  std::optional<Pipeline> pipeline_;
  std::unique_ptr<LiveSource> source_;
  std::optional<MirrorWatch> mirror_;
  std::vector<std::string> uplinks_;  // whose queues are this host's
  bool sees_after_queues_;
  std::optional<Prober> prober_;
  Timestamp end_ = Timestamp::max();
  Timestamp next_maintenance_;
  Timestamp next_look_;
};

}  // namespace mediatap
