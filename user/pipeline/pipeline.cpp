#include "pipeline/pipeline.hpp"

#include <utility>

namespace mediatap {
namespace {

constexpr Duration kCheckInterval = 1s;
constexpr Duration kStatsInterval = 10s;
/// Longer than any timeout: after this much silence nothing is left to tick for.
constexpr Duration kLongestTimeout = 125s;

/// Ticks fall on multiples of their period, so that the intervals of different sensors line up.
Timestamp multiple_after(Timestamp time, Duration period) {
  return time - time.time_since_epoch() % period + period;
}

}  // namespace

Pipeline::Pipeline(const DatapathFactory& make_datapath, const AnalysisOptions& options,
                   Duration interval, EventSink& sink,
                   const std::optional<CryptoPan::Key>& anonymizing_key, Threads threads)
    : anonymizer_(anonymizing_key ? std::make_unique<Anonymizer>(*anonymizing_key, sink) : nullptr),
      sink_(anonymizer_ ? *anonymizer_ : sink),
      analyzer_(sink_, options),
      thread_(threads == Threads::kTwo ? std::make_unique<AnalysisThread>(analyzer_) : nullptr),
      analysis_(thread_ ? static_cast<Analysis&>(*thread_) : analyzer_),
      datapath_(make_datapath(analysis_)),
      interval_(interval) {}

/// A long gap or a step back ends what is open, as if one capture ended and another began.
void Pipeline::follow_capture_time(Timestamp time) {
  if (started_ && time >= now_ && time - now_ < kLongestTimeout) {
    while (next_tick_ <= time) {
      tick(next_tick_);
    }
    return;
  }
  if (started_) {
    end_everything(time >= now_);
  }
  schedule_from(time);
}

void Pipeline::pause() {
  if (std::exchange(started_, false)) {
    end_everything(true);
  }
  next_tick_ = {};
}

void Pipeline::advance(Timestamp now) {
  if (!started_) {
    schedule_from(now);
  } else if (now >= next_tick_) {
    tick(now - next_tick_ < std::min(interval_, kCheckInterval) / 2 ? next_tick_ : now);
  }
  now_ = now;
}

void Pipeline::schedule_from(Timestamp time) {
  started_ = true;
  now_ = time;
  next_check_ = multiple_after(time, kCheckInterval);
  next_report_ = multiple_after(time, interval_);
  next_stats_ = multiple_after(time, kStatsInterval);
  next_tick_ = std::min(next_check_, next_report_);
}

void Pipeline::tick(Timestamp time) {
  datapath_->sweep(time, Sweep::kIdle);
  analysis_.tick(
      time,
      {.check = time >= next_check_, .report = time >= next_report_, .has_missed = has_missed()});
  if (time >= next_stats_) {
    analysis_.write_stats(time, datapath_->stats());
  }
  schedule_from(time);
}

bool Pipeline::has_missed() {
  const StatsEvent stats = datapath_->stats();
  const Count missed = stats.records_dropped + stats.skipped[MT_SKIP_FLOW_TABLE_FULL] +
                       stats.skipped[MT_SKIP_STREAM_TABLE_FULL] +
                       stats.skipped[MT_SKIP_CANDIDATE_TABLE_FULL];
  return std::exchange(missed_, missed) != missed;
}

void Pipeline::end_everything(bool is_pause) {
  datapath_->sweep(now_, Sweep::kAll);
  analysis_.tick(now_, {.check = true, .report = true, .last = true, .is_pause = is_pause});
}

void Pipeline::finish() {
  const StatsEvent stats = datapath_->stats();  // while the tables are still in use
  end_everything(false);
  started_ = false;
  next_tick_ = {};
  analysis_.write_stats(now_, stats);
  if (thread_) {
    thread_->finish();
  }
  sink_.finish();
}

}  // namespace mediatap
