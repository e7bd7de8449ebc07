#pragma once

#include "analysis/gateway/hop_log.hpp"
#include "analysis/measure/path/delay_log.hpp"

namespace mediatap {

/// What is known of one link to a provider: its carrier, its outgoing queue and its probes. A
/// capture file shows only whether packets arrive.
class Uplink {
 public:
  /// What its queue has done in some time.
  struct QueueCount {
    QueueCount& operator+=(const QueueCount& other) {
      sent += other.sent;
      dropped += other.dropped;
      dropped_between_hooks += other.dropped_between_hooks;
      return *this;
    }

    Count sent = 0;
    Count dropped = 0;
    Count dropped_between_hooks = 0;
  };

  void on_arrival(Timestamp time) { last_arrival_ = std::max(last_arrival_, time); }
  void add(const UplinkReport& report);
  void add(const ProbeResult& result);
  void close_second();

  Timestamp last_arrival() const { return last_arrival_; }
  /// The epoch if it has always had a carrier.
  Timestamp last_down() const { return last_down_; }

  /// Its packets are seen before they enter its queue, and the queues before that have counters.
  bool is_seen_before_queue() const { return last_report_ && last_report_->dropped_between_hooks; }
  QueueCounters::Kind queue_kind() const;
  QueueCount queue_count() const { return counts_.sum(); }
  /// How long a packet would wait behind all that the queue holds now.
  Duration queue_wait() const { return wait_; }
  /// What the queue lets out, while it holds packets back.
  const Maybe<double>& shaped_bps() const { return shaped_bps_; }

  const HopLog& first_router() const { return first_router_; }
  const HopLog& later_hop() const { return later_hop_; }
  std::uint8_t probe_dscp() const { return probe_dscp_; }
  /// To the first router.
  const DelayLog& probe_delays() const { return probe_delays_; }

 private:
  Timestamp last_arrival_;
  Timestamp last_down_;
  Maybe<UplinkReport> last_report_;
  Recent<QueueCount, kReportReachS> counts_;
  Duration wait_{};
  Maybe<double> shaped_bps_;
  HopLog first_router_;
  HopLog later_hop_;
  std::uint8_t probe_dscp_ = 0;
  DelayLog probe_delays_;
};

}  // namespace mediatap
