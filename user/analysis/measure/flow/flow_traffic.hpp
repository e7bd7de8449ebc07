#pragma once

#include <memory>

#include "analysis/measure/direction.hpp"
#include "analysis/measure/flow/traffic.hpp"
#include "analysis/measure/quality/loss_window.hpp"
#include "analysis/measure/sparse.hpp"
#include "analysis/measure/webrtc/transport_numbers.hpp"
#include "mediatap/flow.h"

namespace mediatap {

/// One connection's packets, bytes and loss: in all, in the last seconds, and since its last
/// report.
class FlowTraffic {
 public:
  /// One direction over some time.
  struct Period {
    Traffic traffic;
    bool is_numbered = false;  ///< so loss would show
    bool has_reports = false;  ///< so loss beyond the monitor would
    float share_beyond_percent = 0;
  };

  /// Zoom's counts for one direction and media kind.
  struct HopCounts {
    std::uint32_t received = 0;
    std::uint32_t gaps = 0;  ///< with those that a late packet has filled
    std::uint32_t lost = 0;
  };

  /// Something has happened that the next report may have to tell.
  void mark_active() {
    quiet_seconds_ = 0;
    is_unreported_ = true;
  }
  void mark_unreported() { is_unreported_ = true; }
  /// The client has turned out to be the other end.
  void swap_directions();

  void read_entry(Direction direction, const mt_traffic& sent) {
    totals_[direction].packets = sent.packets;
    totals_[direction].bytes = sent.ip_bytes;
  }
  void read_zoom_entry(Direction direction, const mt_zoom_traffic& zoom);
  /// By how much Zoom's counts have grown since the last call.
  HopCounts take_hop_counts(Direction direction, mt_media media);
  /// Plain RTP is counted by its streams. One of them has gone from `before` to `now`.
  void update_rtp(Direction direction, const RtpCounts& before, const RtpCounts& now);

  TransportNumbers& numbers(Direction direction);
  /// At each tick, after the streams. Unless the monitor `saw_all`, gaps in those are no loss.
  void settle_numbers(bool saw_all);
  /// Some of its packets have passed unread.
  void on_dropped_records() { has_dropped_ = true; }

  /// Zero still says that the receiver reports, so that no loss is known to be none.
  void add_loss_beyond(Direction direction, Count packets);
  /// At each tick: what one stream's latest RTCP reports say of the loss beyond the monitor.
  void add_share_beyond(Direction direction, const LossShare& share);
  /// Once a second: moves the loss windows on.
  void close_second();

  /// True once after anything has happened.
  bool take_unreported() { return std::exchange(is_unreported_, false); }
  /// The time since the last report. Empty if it had no packets.
  Maybe<ByDirection<Period>> take_period();
  ByDirection<Period> since_start() const { return since(*at_start_); }
  /// Packets that still come start new totals.
  void start_over() { at_start_.edit() = at_report_ = totals_; }

  /// From the datapath's first sight of the connection.
  const Traffic& total(Direction direction) const { return totals_[direction]; }
  Count packets() const {
    return totals_[Direction::kUp].packets + totals_[Direction::kDown].packets;
  }
  LossCounts loss_since_start(Direction direction) const {
    return totals_[direction].loss().since((*at_start_)[direction].loss());
  }
  const LossWindow& window(Direction direction) const { return windows_[direction]; }
  bool has_reports(Direction direction) const { return has_reports_[direction]; }
  /// Nothing has happened for so long that a tick has no news. Most flows are so most of the time.
  bool is_at_rest() const { return quiet_seconds_ > LossWindow::kSeconds; }

 private:
  /// Exists once a packet has had header extensions.
  struct Numbered {
    ByDirection<TransportNumbers> numbers;
    ByDirection<Count> beside_streams{};  ///< loss that only the numbers show
  };

  struct Hop {
    HopCounts counted;
    HopCounts taken;
  };

  ByDirection<Period> since(const ByDirection<Traffic>& earlier) const;

  // All that a tick reads of a flow at rest comes first, to share cache lines.
  std::uint8_t quiet_seconds_ = 0;
  bool is_unreported_ = false;
  bool has_dropped_ = false;
  ByDirection<bool> has_reports_{};
  std::unique_ptr<Numbered> numbered_;

  ByDirection<LossWindow> windows_{};
  ByDirection<LossWindow::Second> at_second_{};  // the counts so far, modulo 2^32
  ByDirection<float> share_beyond_percent_{};
  ByDirection<Traffic> totals_{};
  Sparse<ByDirection<Traffic>> at_start_;
  ByDirection<Traffic> at_report_{};
  Sparse<ByDirection<ByMedia<Hop>>> hops_;
};

}  // namespace mediatap
