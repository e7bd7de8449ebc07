#pragma once

#include "analysis/alerts/health_window.hpp"
#include "analysis/options.hpp"
#include "analysis/quality/pending_requests.hpp"
#include "analysis/quality/tcp_round_trip.hpp"
#include "analysis/zoom/attendance.hpp"
#include "mediatap/byte_view.hpp"
#include "mediatap/records.h"

namespace mediatap {

class Leg;

/// One connection of a call. It lives as long as the datapath's entry, which is longer than the
/// 30 s of silence that end it for the user; if packets come again, it starts anew.
class CallFlow {
 public:
  CallFlow(const mt_flow_key& key, const mt_flow_role& role, Timestamp start, Leg& leg);
  CallFlow(CallFlow&&) = delete;

  void on_entry(const mt_flow& entry, bool removed);
  void on_tcp(const mt_tcp_record& record);
  void on_ping(Direction direction, Timestamp time, ByteView packet);
  void on_stun(Direction direction, Timestamp time, ByteView message);
  void on_stream() { has_stream_ = true; }

  /// Plain RTP is counted by its streams. One of them has gone from `before` to `now`.
  void update_rtp(Direction direction, const Traffic& before, const Traffic& now);

  void add_rtt(Side side, RttSample sample);
  /// Zero still says that the receiver reports, so that no loss is known to be none.
  void add_loss_beyond(Direction direction, Count packets);
  LossAndStallWindow& window() {
    wake();
    return window_;
  }
  ByDirection<RecentLoss> close_second(Symptoms& symptoms);

  /// Writes a `flow` event for the time since the last one, if there were packets.
  void report(Timestamp now, EventSink& sink);
  /// Writes what is left, and then `flow_end`.
  void end(Timestamp now, EventSink& sink);

  Direction direction_of(std::uint8_t sender_end) const {
    return sender_end == role_.client_end ? Direction::kUp : Direction::kDown;
  }
  const mt_flow_key& key() const { return key_; }
  const mt_flow_role& role() const { return role_; }
  Connection connection() const { return id_.fields(); }
  bool is_zoom() const { return role_.kind != MT_FLOW_RTP; }
  Text app() const { return is_zoom() ? "zoom" : "rtp"; }
  RecentLoss loss(Direction direction) const {
    const Traffic& traffic = traffic_[direction];
    return {traffic.numbered, traffic.lost, traffic.lost_beyond};
  }
  bool has_reports(Direction direction) const { return receiver_reports_[direction]; }
  Leg& leg() const { return leg_; }
  Attendance& attendance() { return attendance_; }
  Timestamp start() const { return start_; }
  Timestamp last_seen() const { return last_seen_; }
  Count packets() const {
    return traffic_[Direction::kUp].packets + traffic_[Direction::kDown].packets;
  }
  /// Nothing has happened for so long that a tick has no news. Most flows are so most of the time.
  bool is_at_rest() const { return quiet_seconds_ > LossAndStallWindow::kSeconds; }
  bool is_outside_nat() const { return outside_nat_; }
  bool is_open() const { return open_; }
  bool is_removed() const { return removed_; }
  bool has_stream() const { return has_stream_; }

  /// Zoom's counts for one direction and media kind, from the flow's start.
  struct HopCounts {
    std::uint32_t received = 0;
    std::uint32_t gaps = 0;
  };
  /// What those have grown by since the last call.
  HopCounts take_hop_counts(Direction direction, mt_media media);

 private:
  void wake() {
    quiet_seconds_ = 0;
    unreported_ = true;
  }
  void read_zoom_traffic(Direction direction, const mt_zoom_traffic& zoom);
  void write(Timestamp now, const ByDirection<Traffic>& baseline, const BySide<RttSummary>& rtt,
             Duration period, bool ended, EventSink& sink);

  // All that a tick reads of a flow at rest comes first, to share cache lines.
  Leg& leg_;
  mt_flow_role role_;
  std::uint8_t quiet_seconds_ = 0;
  bool unreported_ = false;
  bool open_ = true;
  bool removed_ = false;
  bool has_stream_ = false;
  bool has_dtls_ = false;
  bool outside_nat_ = false;
  ByDirection<bool> receiver_reports_{};
  Timestamp period_start_;
  Timestamp last_seen_;
  Maybe<Count> entry_packets_;  // at the last sweep
  Attendance attendance_;

  mt_flow_key key_;
  Timestamp start_;
  ConnectionId id_;
  LossAndStallWindow window_;
  ByDirection<Traffic> traffic_{};
  ByDirection<Traffic> at_start_{};
  ByDirection<Traffic> at_report_{};
  ByDirection<ByMedia<HopCounts>> hops_{};
  ByDirection<ByMedia<HopCounts>> hops_taken_{};
  BySide<RttSummary> period_rtt_{};
  BySide<RttSummary> total_rtt_{};
  ByDirection<PendingRequests> requests_{};
  ByDirection<TcpRoundTrip> tcp_{};
};

}  // namespace mediatap
