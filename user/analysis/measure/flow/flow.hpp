#pragma once

#include <limits>
#include <memory>

#include "analysis/measure/connection_id.hpp"
#include "analysis/measure/flow/flow_traffic.hpp"
#include "analysis/measure/flow/round_trip_probes.hpp"
#include "analysis/measure/flow/tcp_segments.hpp"
#include "analysis/measure/path/sender_activity.hpp"
#include "analysis/measure/quality/priority_mark.hpp"

namespace mediatap {

struct MediaPath;

/// What a connection did in some time.
struct FlowPeriod {
  FlowPeriod(Duration its_length, const ByDirection<FlowTraffic::Period>& its_ways,
             const BySide<RttSummary>& rtts)
      : length(its_length),
        ways(its_ways),
        rtt{{rtts[Side::kLan].figures(), rtts[Side::kWan].figures()}},
        rtt_source{{rtts[Side::kLan].source(), rtts[Side::kWan].source()}} {}

  Duration length;
  ByDirection<FlowTraffic::Period> ways;
  BySide<FlowEvent::RoundTrip> rtt;
  BySide<RttSource> rtt_source;
};

/// One connection that carries media, or helps to. It lives as long as the datapath's entry, which
/// is longer than the silence that closes it for the user. If packets come again, it opens anew.
class Flow {
 public:
  Flow(const mt_flow_key& key, const mt_flow_role& role, Timestamp start, MediaPath& path);
  Flow(Flow&&) = delete;

  /// Before its first report. Where its client was a guess, it takes the path's.
  void move_to(MediaPath& path);
  /// The call's route has shown the client. It does nothing if that is neither of its ends.
  void name_client(const Address& client, bool is_far_end_local);

  /// Whether the datapath's entry has changed since it was last read.
  bool has_news(const mt_flow& entry) const;
  void on_entry(const mt_flow& entry, bool removed);
  void on_tcp(const mt_tcp_record& record);
  void on_ping(Direction direction, Timestamp time, ByteView packet);
  void on_stun(Direction direction, Timestamp time, ByteView message);
  void on_control(Direction direction, Control kind, Timestamp time);
  void on_stream() { has_stream_ = true; }
  /// RTCP has come from this end on the flow's own ports.
  void on_own_reports(std::uint8_t sender_end) { own_reports_[sender_end] = true; }
  void add_rtt(Side side, RttSample sample);
  void close_second();

  /// The time since the last call. Empty if it had no packets.
  Maybe<FlowPeriod> take_period(Timestamp now);
  /// The periods up to then would have been empty.
  void skip_to(Timestamp time) { period_start_ = std::max(period_start_, time); }
  /// Since it last opened.
  FlowPeriod totals() const;
  void close();

  Direction direction_of(std::uint8_t sender_end) const {
    return sender_end == role_.client_end ? Direction::kUp : Direction::kDown;
  }
  const mt_flow_key& key() const { return key_; }
  const mt_flow_role& role() const { return role_; }
  const ConnectionId& id() const { return id_; }
  bool is_zoom() const { return role_.kind != MT_FLOW_RTP; }
  Text app() const { return is_zoom() ? "zoom" : "rtp"; }
  const mt_address& client_address() const { return key_.address[role_.client_end]; }
  const mt_address& far_address() const { return key_.address[1 - role_.client_end]; }
  MediaPath& path() const { return *path_; }
  FlowTraffic& traffic() { return traffic_; }
  const FlowTraffic& traffic() const { return traffic_; }
  /// Null unless it carries RTP in TCP.
  TcpSegments* tcp_segments() const { return tcp_segments_.get(); }
  CallEvent::Mark mark(Direction direction) const { return marks_[direction].fields(); }
  Timestamp start() const { return start_; }
  Timestamp last_seen() const { return last_seen_; }
  /// The epoch if that direction has never been seen.
  Timestamp last_seen(Direction direction) const { return last_sent_[direction]; }
  bool has_own_reports(std::uint8_t sender_end) const { return own_reports_[sender_end]; }
  bool is_outside_nat() const { return outside_nat_; }
  /// Both ends are local, or are private where nothing says which is local.
  bool is_inside() const;
  bool is_open() const { return open_; }
  bool is_removed() const { return removed_; }
  bool has_stream() const { return has_stream_; }
  bool has_dtls() const { return has_dtls_; }

 private:
  void turn_round();

  // All that a tick reads of a flow at rest comes first, to share cache lines.
  MediaPath* path_;
  mt_flow_role role_;
  bool open_ = true;
  bool removed_ = false;
  bool has_stream_ = false;
  bool has_dtls_ = false;
  bool outside_nat_ = false;
  std::array<bool, 2> own_reports_{};
  Timestamp period_start_;
  Timestamp last_seen_;
  Count entry_packets_ = std::numeric_limits<Count>::max();  // at the last sweep
  std::unique_ptr<TcpSegments> tcp_segments_;
  FlowTraffic traffic_;

  mt_flow_key key_;
  Timestamp start_;
  ConnectionId id_;
  ByDirection<Timestamp> last_sent_{};
  ByDirection<PriorityMark> marks_{};
  BySide<RttSummary> period_rtt_{};
  BySide<RttSummary> total_rtt_{};
  RoundTripProbes probes_;
};

}  // namespace mediatap
