#include "analysis/measure/flow/flow.hpp"

#include <algorithm>
#include <utility>

#include "analysis/measure/path/media_path.hpp"

namespace mediatap {
namespace {

Timestamp last_packet_of(const mt_flow& entry) {
  return from_unix_ns(std::max(entry.sent[0].last_ns, entry.sent[1].last_ns));
}
Count packets_of(const mt_flow& entry) { return entry.sent[0].packets + entry.sent[1].packets; }

}  // namespace

Flow::Flow(const mt_flow_key& key, const mt_flow_role& role, Timestamp start, MediaPath& path)
    : path_(&path),
      role_(role),
      period_start_(start),
      last_seen_(start),
      key_(key),
      start_(start),
      id_(key, role) {}

void Flow::move_to(MediaPath& path) {
  path_ = &path;
  const mt_address& client = path.main_flow->client_address();
  if (!KeyEqual()(client_address(), client) && KeyEqual()(far_address(), client)) {
    turn_round();
  }
}

bool Flow::is_inside() const {
  return key_.uplink == 0 && (role_.both_local != 0 || (role_.client_rule == MT_CLIENT_BY_GUESS &&
                                                        Address(key_.address[0]).is_private() &&
                                                        Address(key_.address[1]).is_private()));
}

void Flow::name_client(const Address& client, bool is_far_end_local) {
  if (Address(client_address()) != client && Address(far_address()) == client) {
    turn_round();
  }
  if (Address(client_address()) == client) {
    role_.client_rule = MT_CLIENT_BY_ROUTE;
    role_.both_local = is_far_end_local ? 1 : 0;
  }
}

void Flow::turn_round() {
  role_.client_end = 1 - role_.client_end;
  id_ = ConnectionId(key_, role_);
  swap_ends(last_sent_, marks_, period_rtt_, total_rtt_);
  traffic_.swap_directions();
  probes_.swap_directions();
  tcp_segments_.reset();
}

bool Flow::has_news(const mt_flow& entry) const {
  return packets_of(entry) != entry_packets_ || last_packet_of(entry) > last_seen_;
}

void Flow::on_entry(const mt_flow& entry, bool removed) {
  const Timestamp last = last_packet_of(entry);
  entry_packets_ = packets_of(entry);
  traffic_.mark_active();
  if (traffic_.packets() == 0) {
    // The datapath has counted since before it knew what the connection carries.
    start_ = period_start_ = std::min(start_, from_unix_ns(entry.first_ns));
  } else if (!open_ && last > last_seen_) {
    open_ = true;
    start_ = period_start_;
  }
  last_seen_ = std::max(last_seen_, last);
  removed_ = removed;
  has_dtls_ = entry.has_dtls != 0;
  outside_nat_ = entry.outside_nat != 0;
  for (const std::uint8_t end : {0, 1}) {
    const Direction direction = direction_of(end);
    last_sent_[direction] = from_unix_ns(entry.sent[end].last_ns);
    if (entry.sent[end].packets != traffic_.total(direction).packets) {
      marks_[direction].add(entry.sent[end]);
    }
    traffic_.read_entry(direction, entry.sent[end]);
    if (is_zoom()) {
      traffic_.read_zoom_entry(direction, entry.zoom[end]);
    }
  }
}

void Flow::on_tcp(const mt_tcp_record& record) {
  const Direction direction = direction_of(record.header.sender_end);
  if (!is_zoom()) {
    if (!tcp_segments_) {
      tcp_segments_ = std::make_unique<TcpSegments>();
      path_->clues.add({.by_signature = record.framing == MT_FRAMING_RTSP ? "rtsp" : ""});
    }
    tcp_segments_->add(direction, record);
  }
  if (const auto rtt = probes_.on_tcp(direction, record)) {
    add_rtt(side_before(direction), {RttSource::kTcp, *rtt});
    if (tcp_segments_) {
      tcp_segments_->add_rtt(side_before(direction), *rtt, from_unix_ns(record.header.time_ns));
    }
  }
}

void Flow::on_ping(Direction direction, Timestamp time, ByteView packet) {
  if (const auto [is_request, rtt] = probes_.on_ping(direction, time, packet); is_request) {
    on_control(direction, Control::kPing, time);
  } else if (rtt) {
    add_rtt(side_before(direction), {RttSource::kPing, *rtt});
  }
}

void Flow::on_stun(Direction direction, Timestamp time, ByteView message) {
  if (const auto [is_request, rtt] = probes_.on_stun(direction, time, message); is_request) {
    on_control(direction, Control::kStun, time);
  } else if (rtt) {
    add_rtt(side_before(direction), {RttSource::kStun, *rtt});
  }
}

void Flow::on_control(Direction direction, Control kind, Timestamp time) {
  if (path_->leads_to_far_end(*this) && role_.kind != MT_FLOW_ZOOM_STUN) {
    path_->measured.ways[direction].sender.on_control(kind, time);
  }
}

void Flow::add_rtt(Side side, RttSample sample) {
  traffic_.mark_active();
  period_rtt_[side].add(sample);
  total_rtt_[side].add(sample);
  // A copy crosses two clients' paths, so it says nothing about either alone.
  if (sample.source != RttSource::kStreamCopy && path_->leads_to_far_end(*this)) {
    path_->measured.add_rtt(side, sample);
  }
}

void Flow::close_second() {
  // Where Zoom's UDP has no round trip of its own, that of its TCP to the same server stands in.
  if (role_.kind != MT_FLOW_ZOOM_TCP && is_zoom() && path_->leads_to_far_end(*this)) {
    for (const Side side : {Side::kLan, Side::kWan}) {
      if (const auto rtt = path_->measured.recent_rtt[side].tcp_stand_in()) {
        traffic_.mark_unreported();
        period_rtt_[side].add({RttSource::kTcp, *rtt});
        total_rtt_[side].add({RttSource::kTcp, *rtt});
      }
    }
  }
  traffic_.close_second();
}

Maybe<FlowPeriod> Flow::take_period(Timestamp now) {
  const Timestamp start = std::exchange(period_start_, std::max(now, period_start_));
  Maybe<FlowPeriod> period;
  if (traffic_.take_unreported()) {
    if (const auto ways = traffic_.take_period()) {
      period.emplace(period_start_ - start, *ways, period_rtt_);
    }
    std::ranges::for_each(period_rtt_, &RttSummary::clear);
  }
  return period;
}

FlowPeriod Flow::totals() const {
  return {std::max(last_seen_ - start_, Duration{}), traffic_.since_start(), total_rtt_};
}

void Flow::close() {
  open_ = has_stream_ = false;
  start_ = period_start_;
  traffic_.start_over();
  total_rtt_ = {};
}

}  // namespace mediatap
