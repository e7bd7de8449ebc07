#include "analysis/call/call_flow.hpp"

#include <algorithm>
#include <utility>

#include "analysis/call/call.hpp"
#include "mediatap/zoom_wire.h"

namespace mediatap {
namespace {

Maybe<double> percent(Count part, Count whole) { return ratio(100 * part, whole); }

}  // namespace

CallFlow::CallFlow(const mt_flow_key& key, const mt_flow_role& role, Timestamp start, Call& call)
    : call_(&call),
      role_(role),
      period_start_(start),
      last_seen_(start),
      key_(key),
      start_(start),
      id_(key, role) {}

void CallFlow::join(Call& call, const Address& client) {
  call_ = &call;
  if (Address(client_address()) == client || Address(far_address()) != client) {
    return;
  }
  role_.client_end = 1 - role_.client_end;
  id_ = ConnectionId(key_, role_);
  const auto turn = [](auto&... pairs) { (std::swap(pairs.front(), pairs.back()), ...); };
  turn(receiver_reports_, last_sent_, marks_, traffic_, period_rtt_, total_rtt_, requests_);
  if (numbered_) {
    turn(numbered_->numbers, numbered_->beside_streams);
  }
  tcp_watch_.reset();
}

void CallFlow::wake() {
  call_->wake();
  quiet_seconds_ = 0;
  unreported_ = true;
}

void CallFlow::on_entry(const mt_flow& entry, bool removed) {
  const Timestamp last = from_unix_ns(std::max(entry.sent[0].last_ns, entry.sent[1].last_ns));
  const Count counted = entry.sent[0].packets + entry.sent[1].packets;
  if (counted == std::exchange(entry_packets_, counted) && last <= last_seen_ && !removed) {
    return;
  }
  wake();
  if (packets() == 0) {
    // The datapath has counted since before the flow was known to be a call.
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
    if (entry.sent[end].packets != traffic_[direction].packets) {
      marks_[direction].add(entry.sent[end]);
    }
    traffic_[direction].packets = entry.sent[end].packets;
    traffic_[direction].bytes = entry.sent[end].ip_bytes;
    if (is_zoom()) {
      read_zoom_traffic(direction, entry.zoom[end]);
    }
  }
}

void CallFlow::update_rtp(Direction direction, const RtpCounts& before, const RtpCounts& now) {
  Traffic& traffic = traffic_[direction];
  traffic.media_bytes += now.media_bytes - before.media_bytes;
  traffic.numbered += now.numbered - before.numbered;
  traffic.lost += now.lost - before.lost;
  has_stream_ = true;
  if (now.numbered != before.numbered || now.lost != before.lost) {
    wake();
  }
}

TransportNumbers& CallFlow::numbers(Direction direction) {
  if (!numbered_) {
    numbered_ = std::make_unique<Numbered>();
  }
  return numbered_->numbers[direction];
}

void CallFlow::settle_numbers(bool saw_all) {
  if (!numbered_) {
    return;
  }
  saw_all &= !std::exchange(has_dropped_, false) && key_.transport == MT_UDP;
  for (const Direction direction : kDirections) {
    TransportNumbers& numbers = numbered_->numbers[direction];
    numbers.settle(saw_all);
    Count& lost = traffic_[direction].lost;
    const Count in_streams = lost - numbered_->beside_streams[direction];
    lost = std::max(in_streams, numbers.lost());
    numbered_->beside_streams[direction] = lost - in_streams;
  }
}

/// The server header's sequence covers every data packet, so it wins where there is one.
void CallFlow::read_zoom_traffic(Direction direction, const mt_zoom_traffic& zoom) {
  Traffic& traffic = traffic_[direction];
  const auto unwrap = [](Count& total, std::uint32_t low) {
    total += low - static_cast<std::uint32_t>(total);
  };
  unwrap(traffic.media_bytes, zoom.media_bytes);
  unwrap(traffic.fec_bytes, zoom.fec_bytes);
  unwrap(traffic.filler_bytes, zoom.filler_bytes);
  traffic.numbered = zoom.data.received;
  traffic.lost = zoom.data.lost;
  for (const mt_media media : {MT_MEDIA_AUDIO, MT_MEDIA_SCREEN, MT_MEDIA_VIDEO}) {
    const mt_hop_counter& hop = zoom.by_media[media];
    if (hop.received == 0) {
      continue;
    }
    HopCounts& counts = hops_.edit()[direction][media].counted;
    counts = {hop.received, hop.lost + hop.late, hop.lost};
    if (zoom.data.received > 0) {
      // A kind's numbers also skip when Zoom moves it between ports.
      counts.gaps = std::min(counts.gaps, zoom.data.lost + zoom.data.late);
      counts.lost = std::min(counts.lost, zoom.data.lost);
    } else {
      traffic.numbered += hop.received;
      traffic.lost += hop.lost;
    }
  }
}

CallFlow::HopCounts CallFlow::take_hop_counts(Direction direction, mt_media media) {
  if (hops_.is_blank()) {
    return {};
  }
  auto& [now, taken] = hops_.edit()[direction][media];
  const HopCounts before = std::exchange(taken, now);
  return {now.received - before.received, now.gaps - std::min(before.gaps, now.gaps),
          now.lost - std::min(before.lost, now.lost)};
}

void CallFlow::on_tcp(const mt_tcp_record& record) {
  const Direction direction = direction_of(record.header.sender_end);
  const Timestamp time = from_unix_ns(record.header.time_ns);
  if (!is_zoom()) {
    if (!tcp_watch_) {
      tcp_watch_ = std::make_unique<TcpWatch>();
      call_->add_clues({.by_signature = record.framing == MT_FRAMING_RTSP ? "rtsp" : ""});
    }
    tcp_watch_->add(direction, record);
  }
  ByDirection<TcpRoundTrip>& tcp = tcp_.edit();
  tcp[direction].on_segment(record.sequence, record.length, time);
  if (record.acknowledges == 0) {
    return;
  }
  if (const auto rtt = tcp[opposite(direction)].on_acknowledgement(record.acknowledged, time)) {
    add_rtt(side_before(direction), {RttSource::kTcp, *rtt});
    if (tcp_watch_) {
      tcp_watch_->add_rtt(side_before(direction), *rtt, time);
    }
  }
}

void CallFlow::on_ping(Direction direction, Timestamp time, ByteView packet) {
  const std::uint64_t token = packet.u64(ZOOM_PING_TOKEN_AT);
  if (!packet.has(ZOOM_PING_TOKEN_AT, sizeof(token))) {
    return;
  }
  if (packet.u8(0) == ZOOM_PING) {
    call_->on_control(*this, direction, Control::kPing, time);
    requests_[direction].ask(token, time);
  } else if (const auto rtt = requests_[opposite(direction)].answer(token, time)) {
    add_rtt(side_before(direction), {RttSource::kPing, *rtt});
  }
}

/// RFC 8489, section 5. Zoom's own probes answer type 1 with type 2.
void CallFlow::on_stun(Direction direction, Timestamp time, ByteView message) {
  constexpr std::uint16_t kBindingRequest = 0x0001;
  constexpr std::uint16_t kBindingSuccess = 0x0101;
  constexpr std::uint16_t kZoomAnswer = 0x0002;
  const std::uint16_t type = message.u16(0);
  const std::uint64_t token = message.u64(4) ^ message.u64(12);
  if (!message.has(0, 20)) {
    return;
  }
  if (type == kBindingRequest) {
    call_->on_control(*this, direction, Control::kStun, time);
    requests_[direction].ask(token, time);
  } else if (type == kBindingSuccess || type == kZoomAnswer) {
    if (const auto rtt = requests_[opposite(direction)].answer(token, time)) {
      add_rtt(side_before(direction), {RttSource::kStun, *rtt});
    }
  }
}

void CallFlow::add_rtt(Side side, RttSample sample) {
  wake();
  period_rtt_[side].add(sample);
  total_rtt_[side].add(sample);
  // A copy crosses two clients' paths, so it is no evidence against either.
  if (sample.source != RttSource::kStreamCopy) {
    call_->add_rtt(*this, side, sample);
  }
}

void CallFlow::add_loss_beyond(Direction direction, Count packets) {
  receiver_reports_[direction] = true;
  if (packets > 0) {
    wake();
    traffic_[direction].lost_beyond += packets;
  }
}

void CallFlow::add_share_beyond(Direction direction, const LossShare& share) {
  if (share.lost > 0) {
    const double percent = 100 * static_cast<double>(share.lost) /
                           static_cast<double>(std::max(share.sent, share.lost));
    share_beyond_percent_[direction] =
        std::max(share_beyond_percent_[direction], static_cast<float>(percent));
  }
}

void CallFlow::close_second() {
  if (role_.kind != MT_FLOW_ZOOM_TCP && is_zoom() && call_->is_on_main_path(*this)) {
    for (const Side side : {Side::kLan, Side::kWan}) {
      if (const auto rtt = call_->evidence().rtt(side).tcp_stand_in()) {
        unreported_ = true;
        period_rtt_[side].add({RttSource::kTcp, *rtt});
        total_rtt_[side].add({RttSource::kTcp, *rtt});
      }
    }
  }
  if (is_at_rest()) {
    return;
  }
  ++quiet_seconds_;
  for (const Direction direction : kDirections) {
    const auto growth = [](Count now, std::int32_t& before) {
      const auto low = static_cast<std::int32_t>(now);
      return static_cast<std::int32_t>(now - std::exchange(before, low));
    };
    const Traffic& traffic = traffic_[direction];
    LossWindow::Second& before = at_second_[direction];
    windows_[direction].push({growth(traffic.numbered, before.arrived),
                              growth(traffic.lost, before.lost),
                              growth(traffic.lost_beyond, before.lost_beyond)});
  }
}

void CallFlow::report(Timestamp now, EventSink& sink) {
  const Timestamp start = std::exchange(period_start_, std::max(now, period_start_));
  if (!std::exchange(unreported_, false)) {
    return;
  }
  if (std::ranges::any_of(kDirections, [this](Direction direction) {
        const Traffic change = traffic_[direction].since(at_report_[direction]);
        return change.packets + change.lost_beyond > 0;
      })) {
    write(now, at_report_, period_rtt_, period_start_ - start, false, sink);
    for (const Direction direction : kDirections) {
      // A late packet must not make the next interval report its neighbour's loss again.
      const Count reported = std::max(at_report_[direction].lost, traffic_[direction].lost);
      at_report_[direction] = traffic_[direction];
      at_report_[direction].lost = reported;
    }
  }
  period_rtt_ = {};
  share_beyond_percent_ = {};
}

void CallFlow::end(Timestamp now, EventSink& sink) {
  report(now, sink);
  write(now, *at_start_, total_rtt_, std::max(last_seen_ - start_, Duration{}), true, sink);
  open_ = has_stream_ = false;
  start_ = period_start_;
  at_start_.edit() = at_report_ = traffic_;
  total_rtt_ = {};
}

void CallFlow::write(Timestamp now, const ByDirection<Traffic>& baseline,
                     const BySide<RttSummary>& rtt, Duration period, bool ended, EventSink& sink) {
  // Zoom tries several addresses of a peer, and uses one. RTP may be short of its minimum.
  if (((role_.kind == MT_FLOW_ZOOM_PEER || !is_zoom()) && !has_stream_) || outside_nat_) {
    return;
  }
  Event event =
      FlowEvent{.ended = ended,
                .connection = connection(),
                .app = app(),
                .p2p = is_zoom() ? Maybe<bool>(role_.kind == MT_FLOW_ZOOM_PEER) : std::nullopt,
                .meeting_id = attendance_.meeting_id(),
                .call_id = call_->id(),
                .in_call = call_->id().empty() ? Maybe<bool>(false) : std::nullopt,
                .service = call_->service(),
                .duration_s = to_seconds(period),
                .to_server = rtt[Side::kWan].figures(),
                .to_client = rtt[Side::kLan].figures(),
                .rtt_source = name_of(rtt[Side::kWan].source())};
  auto& flow = std::get<FlowEvent>(event);
  if (const Text source = name_of(rtt[Side::kLan].source()); source != flow.rtt_source) {
    (flow.rtt_source.empty() ? flow.rtt_source : flow.rtt_client_source) = source;
  }
  if (role_.kind != MT_FLOW_ZOOM_STUN) {
    flow.media_readable = role_.kind != MT_FLOW_ZOOM_TCP && (!has_dtls_ || has_stream_);
  }
  for (const Direction direction : kDirections) {
    const Traffic traffic = traffic_[direction].since(baseline[direction]);
    FlowEvent::Direction& out = direction == Direction::kUp ? flow.up : flow.down;
    out = {traffic.packets, traffic.bytes, bit_rate(traffic.bytes, period)};
    if (flow.media_readable == true) {
      out.media_bitrate_bps = bit_rate(traffic.media_bytes, period);
    }
    if (flow.media_readable == true && is_zoom()) {
      out.fec_percent = percent(traffic.fec_bytes, traffic.bytes);
      out.filler_percent = percent(traffic.filler_bytes, traffic.bytes);
    }
    if (traffic_[direction].numbered > 0) {
      out.packets_lost = traffic.lost;
    }
    if (receiver_reports_[direction]) {
      out.packets_lost_beyond = traffic.lost_beyond;
    }
    if (share_beyond_percent_[direction] > 0 && !ended) {
      out.loss_beyond_percent = share_beyond_percent_[direction];
    }
  }
  sink.write(now, event);
}

}  // namespace mediatap
