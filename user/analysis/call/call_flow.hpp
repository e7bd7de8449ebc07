#pragma once

#include <memory>

#include "analysis/connection_id.hpp"
#include "analysis/evidence/loss_window.hpp"
#include "analysis/evidence/tcp_watch.hpp"
#include "analysis/options.hpp"
#include "analysis/quality/pending_requests.hpp"
#include "analysis/quality/priority_mark.hpp"
#include "analysis/quality/rtt_summary.hpp"
#include "analysis/quality/tcp_round_trip.hpp"
#include "analysis/sparse.hpp"
#include "analysis/traffic.hpp"
#include "analysis/webrtc/transport_numbers.hpp"
#include "analysis/zoom/attendance.hpp"
#include "mediatap/byte_view.hpp"
#include "mediatap/records.h"

namespace mediatap {

class Call;

/// One connection of a call. It lives as long as the datapath's entry, which is longer than the
/// 30 s of silence that end it for the user; if packets come again, it starts anew.
class CallFlow {
 public:
  CallFlow(const mt_flow_key& key, const mt_flow_role& role, Timestamp start, Call& call);
  CallFlow(CallFlow&&) = delete;

  /// Before its first event. Where its client was a guess, it takes the call's.
  void join(Call& call, const Address& client);

  void on_entry(const mt_flow& entry, bool removed);
  void on_tcp(const mt_tcp_record& record);
  void on_ping(Direction direction, Timestamp time, ByteView packet);
  void on_stun(Direction direction, Timestamp time, ByteView message);
  void on_stream() { has_stream_ = true; }

  /// Plain RTP is counted by its streams. One of them has gone from `before` to `now`.
  void update_rtp(Direction direction, const RtpCounts& before, const RtpCounts& now);

  TransportNumbers& numbers(Direction direction);
  /// At each tick, after the streams. Unless the monitor `saw_all`, gaps in those are no loss.
  void settle_numbers(bool saw_all);
  /// The agent has dropped some of its records.
  void on_dropped_records() { has_dropped_ = true; }

  void add_rtt(Side side, RttSample sample);
  /// Zero still says that the receiver reports, so that no loss is known to be none.
  void add_loss_beyond(Direction direction, Count packets);
  /// At each tick: what one stream's latest RTCP reports say of the loss beyond the monitor.
  void add_share_beyond(Direction direction, const LossShare& share);
  /// RTCP has come from this end on the flow's own ports.
  void on_own_reports(std::uint8_t sender_end) { own_reports_[sender_end] = true; }
  /// Once a second: moves the loss windows on.
  void close_second();

  /// Writes a `flow` event for the time since the last one, if there were packets.
  void report(Timestamp now, EventSink& sink);
  /// The reports up to then would have had nothing to say.
  void skip_to(Timestamp time) { period_start_ = std::max(period_start_, time); }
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
  const ConnectionId& id() const { return id_; }
  const mt_address& client_address() const { return key_.address[role_.client_end]; }
  const mt_address& far_address() const { return key_.address[1 - role_.client_end]; }
  /// From the datapath's first sight of it, and from its latest start.
  const Traffic& traffic(Direction direction) const { return traffic_[direction]; }
  Traffic since_start(Direction direction) const {
    return traffic_[direction].since((*at_start_)[direction]);
  }
  CallEvent::Mark mark(Direction direction) const { return marks_[direction].fields(); }
  const LossWindow& window(Direction direction) const { return windows_[direction]; }
  bool has_reports(Direction direction) const { return receiver_reports_[direction]; }
  bool has_own_reports(std::uint8_t sender_end) const { return own_reports_[sender_end]; }
  /// Null unless it carries RTP in TCP.
  TcpWatch* tcp_watch() const { return tcp_watch_.get(); }
  Call& call() const { return *call_; }
  Attendance& attendance() { return attendance_; }
  Timestamp start() const { return start_; }
  Timestamp last_seen() const { return last_seen_; }
  /// The epoch if that direction has never been seen.
  Timestamp last_seen(Direction direction) const { return last_sent_[direction]; }
  Count packets() const {
    return traffic_[Direction::kUp].packets + traffic_[Direction::kDown].packets;
  }
  /// Nothing has happened for so long that a tick has no news. Most flows are so most of the time.
  bool is_at_rest() const { return quiet_seconds_ > LossWindow::kSeconds; }
  bool is_outside_nat() const { return outside_nat_; }
  bool is_open() const { return open_; }
  bool is_removed() const { return removed_; }
  bool has_stream() const { return has_stream_; }
  bool has_dtls() const { return has_dtls_; }

  /// Zoom's counts for one direction and media kind, from the flow's start.
  struct HopCounts {
    std::uint32_t received = 0;
    std::uint32_t gaps = 0;  ///< with those that a late packet has filled
    std::uint32_t lost = 0;
  };
  /// What those have grown by since the last call.
  HopCounts take_hop_counts(Direction direction, mt_media media);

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

  void wake();
  void read_zoom_traffic(Direction direction, const mt_zoom_traffic& zoom);
  void write(Timestamp now, const ByDirection<Traffic>& baseline, const BySide<RttSummary>& rtt,
             Duration period, bool ended, EventSink& sink);

  // All that a tick reads of a flow at rest comes first, to share cache lines.
  Call* call_;
  mt_flow_role role_;
  std::uint8_t quiet_seconds_ = 0;
  bool unreported_ = false;
  bool open_ = true;
  bool removed_ = false;
  bool has_stream_ = false;
  bool has_dtls_ = false;
  bool outside_nat_ = false;
  bool has_dropped_ = false;
  ByDirection<bool> receiver_reports_{};
  std::array<bool, 2> own_reports_{};
  Timestamp period_start_;
  Timestamp last_seen_;
  Maybe<Count> entry_packets_;  // at the last sweep
  std::unique_ptr<Numbered> numbered_;
  std::unique_ptr<TcpWatch> tcp_watch_;
  Attendance attendance_;

  mt_flow_key key_;
  Timestamp start_;
  ConnectionId id_;
  ByDirection<Timestamp> last_sent_{};
  ByDirection<PriorityMark> marks_{};
  ByDirection<LossWindow> windows_{};
  ByDirection<LossWindow::Second> at_second_{};  // the counts so far, modulo 2^32
  ByDirection<float> share_beyond_percent_{};
  ByDirection<Traffic> traffic_{};
  Sparse<ByDirection<Traffic>> at_start_;
  ByDirection<Traffic> at_report_{};
  Sparse<ByDirection<ByMedia<Hop>>> hops_;
  BySide<RttSummary> period_rtt_{};
  BySide<RttSummary> total_rtt_{};
  ByDirection<PendingRequests> requests_{};
  Sparse<ByDirection<TcpRoundTrip>> tcp_;
};

}  // namespace mediatap
