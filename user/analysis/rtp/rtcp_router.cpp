#include "analysis/rtp/rtcp_router.hpp"

#include <algorithm>

#include "analysis/call/call.hpp"
#include "analysis/rtp/rtp_stream.hpp"

namespace mediatap {
namespace {

/// With more streams of one SSRC between two hosts, only ports can tell them apart.
constexpr std::size_t kMostNamesakes = 8;

}  // namespace

void RtcpRouter::add(RtpStream& stream) {
  auto& streams = streams_[key_of(stream.key().flow, stream.key().sender_end, stream.key().ssrc)];
  if (streams.size() < kMostNamesakes) {
    streams.push_back(&stream);
  }
}

void RtcpRouter::remove(const RtpStream& stream) {
  const auto found =
      streams_.find(key_of(stream.key().flow, stream.key().sender_end, stream.key().ssrc));
  if (found == streams_.end()) {
    return;
  }
  auto& streams = found->second;
  streams.erase(std::remove(streams.begin(), streams.end(), &stream), streams.end());
  if (streams.empty()) {
    streams_.erase(found);
  }
}

void RtcpRouter::on_rtcp(const mt_record_header& header, ByteView bytes) {
  if (const RtcpOpening opening = opening_of(bytes); opening != RtcpOpening::kReport) {
    if (CallFlow* flow = find_by_ports(header)) {
      deliver_feedback(header, opening, *flow);
    }
    return;
  }
  const RtcpPacket packet(bytes);
  if (CallFlow* flow = find_by_ports(header)) {
    flow->on_own_reports(header.sender_end);
    deliver(header, packet, *flow);
  } else if (CallFlow* guess = find_by_ssrc(header, packet)) {
    deliver(header, packet, *guess);
  }
}

CallFlow* RtcpRouter::find_by_ports(const mt_record_header& header) const {
  mt_flow_key key = header.flow;
  CallFlow* flow = directory_.find(key);
  if (flow == nullptr) {
    --key.port[0];
    --key.port[1];
    flow = directory_.find(key);
  }
  return flow != nullptr && !flow->is_zoom() ? flow : nullptr;
}

CallFlow* RtcpRouter::find_by_ssrc(const mt_record_header& header, const RtcpPacket& packet) const {
  const auto has_no_others = [&](const CallFlow* flow) {
    return flow != nullptr && !flow->has_own_reports(header.sender_end);
  };
  if (CallFlow* flow = find_sender(header.flow, header.sender_end, packet.reporter);
      has_no_others(flow)) {
    return flow;
  }
  for (const ReportBlock& block : packet.blocks) {
    if (CallFlow* flow = find_sender(header.flow, 1 - header.sender_end, block.ssrc);
        has_no_others(flow)) {
      return flow;
    }
  }
  return nullptr;
}

/// Of several calls with this SSRC, the only one that has one of the two ports.
CallFlow* RtcpRouter::find_sender(const mt_flow_key& reports, int sender_end,
                                  std::uint32_t ssrc) const {
  const auto found = streams_.find(key_of(reports, sender_end, ssrc));
  if (found == streams_.end()) {
    return nullptr;
  }
  CallFlow* best = nullptr;
  int best_ports = -1;
  for (const RtpStream* stream : found->second) {
    const auto has_port = [&](int end) {
      return static_cast<std::uint16_t>(reports.port[end] - stream->key().flow.port[end]) <= 1;
    };
    const int ports = has_port(0) || has_port(1) ? 1 : 0;
    if (ports > best_ports) {
      best = &stream->flow();
      best_ports = ports;
    } else if (ports == best_ports && best != nullptr && &best->call() != &stream->flow().call()) {
      best = nullptr;
    }
  }
  return best;
}

void RtcpRouter::deliver_feedback(const mt_record_header& header, RtcpOpening opening,
                                  CallFlow& flow) {
  const Timestamp time = from_unix_ns(header.time_ns);
  const Direction about = opposite(flow.direction_of(header.sender_end));
  if (opening == RtcpOpening::kTransportWideFeedback) {
    flow.call().evidence().secure_way(about).feedback.on_feedback(time);
  }
  for (const auto& stream : flow.call().streams()) {
    if (stream->direction() == about) {
      static_cast<RtpStream&>(*stream).on_possible_request(time);
    }
  }
}

void RtcpRouter::deliver(const mt_record_header& header, const RtcpPacket& packet,
                         CallFlow& flow) const {
  const Timestamp time = from_unix_ns(header.time_ns);
  const Direction direction = flow.direction_of(header.sender_end);
  Call& call = flow.call();
  CallEvidence::Way& own = call.evidence().way(direction);
  CallEvidence::Way& other = call.evidence().way(opposite(direction));

  own.sender.on_control(Control::kRtcp, time);
  for (const auto& stream : call.streams()) {
    if (stream->direction() == direction) {
      own.sender.on_media(stream->last_arrival());
      static_cast<RtpStream&>(*stream).on_senders_packet(packet, time);
    } else {
      static_cast<RtpStream&>(*stream).on_receivers_packet(packet, time);
    }
  }
  if (packet.says_goodbye) {
    own.sender.on_goodbye(time);
    own.receiver = other.receiver = {};
  }
  if (packet.is_clear && !packet.senders.empty()) {
    const SenderReport& report = packet.senders.front();
    // Its media may pass as part of another call.
    const auto same = streams_.find(key_of(header.flow, header.sender_end, report.ssrc));
    if (own.sender.last_media() != Timestamp() || same == streams_.end()) {
      own.one_way.on_sender_report(report.ssrc, report.packets, time, own.sender.last_media(),
                                   flow.traffic(direction).packets);
    }
  }
  for (const ReportBlock& block : packet.blocks) {
    if (block.highest_sequence != 0) {
      other.one_way.on_received_elsewhere(block.ssrc);
    }
  }
}

}  // namespace mediatap
