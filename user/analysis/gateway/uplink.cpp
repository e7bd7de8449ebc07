#include "analysis/gateway/uplink.hpp"

#include "analysis/measure/quality/rate.hpp"

namespace mediatap {

void Uplink::add(const UplinkReport& report) {
  const Maybe<UplinkReport> before = std::exchange(last_report_, report);
  last_down_ = report.has_carrier ? last_down_ : report.time;
  wait_ = {};
  shaped_bps_.reset();
  if (!before) {
    return;
  }
  QueueCount count{.dropped_between_hooks = excess(report.dropped_between_hooks.value_or(0),
                                                   before->dropped_between_hooks.value_or(0))};
  // A queue that is replaced counts from zero.
  if (report.queue && before->queue && report.queue->sent_bytes >= before->queue->sent_bytes) {
    count.sent = excess(report.queue->sent_packets, before->queue->sent_packets);
    count.dropped = excess(report.queue->dropped, before->queue->dropped);
    // A burst on an idle link leaves at once, so a backlog counts only if there was one before.
    const Count backlog = std::min(report.queue->backlog_bytes, 2 * before->queue->backlog_bytes);
    const auto bytes = static_cast<double>(report.queue->sent_bytes - before->queue->sent_bytes);
    if (bytes > 0 && backlog > 0 && report.time > before->time) {
      shaped_bps_ = 8 * bytes / to_seconds(report.time - before->time);
      wait_ = from_seconds(std::min(8 * static_cast<double>(backlog) / *shaped_bps_, 10.0));
    }
  }
  counts_.push(count);
}

void Uplink::add(const ProbeResult& result) {
  (result.hop == ProbeResult::Hop::kFirstRouter ? first_router_ : later_hop_).add(result);
  probe_dscp_ = result.dscp;
}

void Uplink::close_second() {
  first_router_.close_second();
  later_hop_.close_second();
  probe_delays_.close_second();
  if (const ProbeCount& latest = first_router_.latest(); latest.has_answers()) {
    probe_delays_.add_round_trip(latest.lowest, {});
  }
}

QueueCounters::Kind Uplink::queue_kind() const {
  return last_report_ && last_report_->queue ? last_report_->queue->kind
                                             : QueueCounters::Kind::kFair;
}

}  // namespace mediatap
