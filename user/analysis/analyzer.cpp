#include "analysis/analyzer.hpp"

#include <algorithm>
#include <vector>

#include "analysis/call_pipeline.hpp"
#include "analysis/measure/service/handshakes.hpp"
#include "analysis/stream_feeder.hpp"
#include "analysis/streaming/streaming_tracker.hpp"
#include "mediatap/relay_wire.h"

namespace mediatap {

struct Analyzer::Parts {
  struct SweptFlow {
    mt_flow_key key;
    mt_flow entry;
    bool removed;
  };

  Parts(EventSink& to, AnalysisOptions given) : options(std::move(given)), sink(to) {}

  Stream& stream_of(const mt_media_record& record) {
    Stream* known = calls.directory().find(stream_key_of(record));
    return known != nullptr ? *known : calls.add_stream(record, flow_of(record.header));
  }

  CallFlow& flow_of(const mt_record_header& header) {
    CallFlow* known = calls.find(header.flow);
    return known != nullptr ? *known
                            : add_flow(header.flow, header.role, from_unix_ns(header.time_ns));
  }

  CallFlow& add_flow(const mt_flow_key& key, mt_flow_role role, Timestamp start) {
    handshakes.name_client(key, role);
    gateway.name_client(key, role);
    CallFlow& flow = calls.add_flow(key, role, start);
    if (!flow.is_zoom()) {
      ServiceClues clues = handshakes.clues_of(key, role);
      // Only the media's own far end counts: anybody may use Google's STUN servers.
      if (options.service_at) {
        clues.by_address = options.service_at(Address(flow.far_address()));
      }
      flow.path().clues.add(clues);
    }
    return flow;
  }

  /// A sweep has no order, so these get one.
  void add_swept_flows() {
    std::ranges::sort(swept_flows, KeyLess(), &SweptFlow::key);
    for (const auto& [key, entry, removed] : swept_flows) {
      add_flow(key, entry.role, from_unix_ns(entry.first_ns)).on_entry(entry, removed);
    }
    swept_flows.clear();
  }

  void on_handshake(const mt_record_header& header, ByteView message) {
    const ServiceClues clues = handshakes.add(header, message);
    const CallFlow* flow = calls.directory().find(header.flow);
    if (flow == nullptr) {
      return;
    }
    MediaPath& path = flow->path();
    path.clues.add(clues);
    // A browser's goodbye is hidden in SRTCP, but it closes DTLS too.
    if (message.u16(0) == DTLS_ALERT && path.leads_to_far_end(*flow)) {
      path.measured.ways[flow->direction_of(header.sender_end)].sender.on_goodbye(
          from_unix_ns(header.time_ns));
    }
  }

  /// SSRCs repeat between calls, so the ports decide where they can.
  void on_rtcp(const mt_record_header& header, ByteView bytes) {
    const Timestamp time = from_unix_ns(header.time_ns);
    CallFlow* flow = calls.find_by_rtcp_ports(header.flow);
    if (const RtcpOpening opening = opening_of(bytes); opening != RtcpOpening::kReport) {
      if (flow != nullptr) {
        flow->path().rtp.on_feedback(*flow, opposite(flow->direction_of(header.sender_end)),
                                     opening, time);
      }
      return;
    }
    const RtcpPacket packet(bytes);
    if (flow != nullptr) {
      flow->on_own_reports(header.sender_end);
    } else {
      flow = calls.find_by_ssrc(header, packet);
    }
    if (flow != nullptr) {
      const bool is_sender_known =
          !packet.senders.empty() && calls.directory().by_ssrc().has(header.flow, header.sender_end,
                                                                     packet.senders.front().ssrc);
      flow->path().rtp.on_report(*flow, flow->direction_of(header.sender_end), packet, time,
                                 is_sender_known);
    }
  }

  /// On an uplink, only the gateway's own connections are measured, from their first media.
  bool is_measured(const mt_flow_key& key) const {
    return key.uplink == 0 || calls.directory().find(key) != nullptr;
  }

  void forget_gone_streams() {
    feeder.tidy(calls.take_gone_streams(), calls.directory().streams());
  }

  AnalysisOptions options;
  EventSink& sink;
  Handshakes handshakes;
  StreamingTracker streaming{options.silhouette, sink};
  Gateway gateway{options.uplinks.size(),
                  [this](const mt_media_record& record) { feeder.feed(record); }};
  LoadMeter load{gateway};
  CallPipeline pipeline{
      options,
      {gateway, load, [this](const Address& client) { return streaming.is_streaming(client); }},
      sink};
  CallTable& calls = pipeline.calls();
  StreamFeeder feeder{[this](const auto& record) -> Stream& { return stream_of(record); }};
  std::vector<SweptFlow> swept_flows;  ///< of calls, that have sent no record yet
  int gap_seconds_left = 0;
};

Analyzer::Analyzer(EventSink& sink, const AnalysisOptions& options)
    : parts_(std::make_unique<Parts>(sink, options)) {}

Analyzer::~Analyzer() = default;

void Analyzer::on_media(const mt_media_record& record) {
  if (parts_->gateway.has_uplinks()) [[unlikely]] {
    return parts_->gateway.on_media(record);
  }
  parts_->feeder.feed(record);
}

void Analyzer::on_flow(const mt_flow_record& record) {
  parts_->feeder.flush();
  if (record.header.type == MT_RECORD_SEGMENT) {
    return parts_->streaming.on_segment(record);
  }
  parts_->streaming.on_replaced(record);
  parts_->load.on_entry(record.header.flow, record.flow, true);
  if (CallFlow* flow = parts_->calls.find(record.header.flow)) {
    flow->on_entry(record.flow, true);
    parts_->pipeline.drop(*flow, from_unix_ns(record.header.time_ns));
    parts_->forget_gone_streams();
  }
}

void Analyzer::on_tcp(const mt_tcp_record& record) {
  parts_->feeder.flush();
  if (parts_->is_measured(record.header.flow)) {
    parts_->flow_of(record.header).on_tcp(record);
  }
}

void Analyzer::on_control(const mt_control_record& record) {
  parts_->feeder.flush();
  const ByteView message = ByteView(record.bytes).first(record.end).from(record.start);
  if (record.header.type == MT_RECORD_RTCP && record.header.role.kind != MT_FLOW_ZOOM_PEER) {
    return parts_->on_rtcp(record.header, message);
  }
  if (!parts_->is_measured(record.header.flow)) {
    return;
  }
  if (record.header.role.kind <= MT_FLOW_RTP) {
    parts_->on_handshake(record.header, message);
  }
  if (record.header.type == MT_RECORD_HANDSHAKE) {
    return;
  }
  CallFlow& flow = parts_->flow_of(record.header);
  const Direction direction = flow.direction_of(record.header.sender_end);
  const Timestamp time = from_unix_ns(record.header.time_ns);
  switch (record.header.type) {
    case MT_RECORD_ZOOM_PING:
      return flow.on_ping(direction, time, message);
    case MT_RECORD_ZOOM_FEEDBACK:
      return flow.path().zoom_feedback().on_feedback(flow, direction, time, message);
    case MT_RECORD_RTCP:
      return ZoomFeedback::on_peers_report(flow, direction, time, message);
    default:
      return flow.on_stun(direction, time, message);
  }
}

void Analyzer::on_signalling(const mt_packet_record& record) {
  parts_->feeder.flush();
  parts_->pipeline.sessions().add(record);
}

void Analyzer::on_flow_entry(const mt_flow_key& key, const mt_flow& flow, bool removed) {
  parts_->feeder.flush();
  if (key.uplink != 0) {
    parts_->gateway.on_uplink_entry(key, flow, removed);
  } else {
    parts_->streaming.on_entry(key, flow, removed);
  }
  parts_->load.on_entry(key, flow, removed);
  if (flow.role.kind == MT_FLOW_OTHER && !removed) {
    return;
  }
  if (!parts_->calls.read_entry(key, flow, removed) && flow.role.kind != MT_FLOW_OTHER &&
      flow.outside_nat == 0 && key.uplink == 0) {
    parts_->swept_flows.push_back({key, flow, removed});
  }
}

void Analyzer::on_stream_removed(const mt_stream_key& key, const mt_stream& stream) {
  parts_->feeder.flush();
  if (Stream* known = parts_->calls.find(key)) {
    known->on_removed(stream);
  }
}

void Analyzer::on_capture_gap(const CaptureGap& gap) {
  // Its missing numbers show when packets pass again, and then fill a loss window.
  constexpr int kSecondsToClear = 5;
  Maybe<CaptureGap>& known = parts_->pipeline.sensor().gap;
  known = known ? CaptureGap{std::max(gap.since, known->since), gap.is_certain || known->is_certain}
                : gap;
  parts_->gap_seconds_left = kSecondsToClear;
}

void Analyzer::set_bypassed(bool is_bypassed) {
  parts_->pipeline.sensor().is_bypassed = is_bypassed;
}

void Analyzer::on_uplink_report(const UplinkReport& report) {
  parts_->gateway.uplink(report.uplink).add(report);
}

void Analyzer::on_probe(const ProbeResult& result) {
  parts_->gateway.uplink(result.uplink).add(result);
}

const std::vector<ProbeTarget>& Analyzer::probe_targets() const {
  return parts_->pipeline.probe_targets();
}

void Analyzer::set_service_networks(ServiceAt service_at) {
  parts_->options.service_at = std::move(service_at);
}

void Analyzer::tick(Timestamp now, Tick tick) {
  Parts& parts = *parts_;
  if (parts.gateway.has_uplinks()) {
    parts.gateway.tick(now, tick.check, tick.has_missed || parts.pipeline.sensor().gap);
  }
  parts.feeder.flush();
  parts.add_swept_flows();
  parts.handshakes.expire(now, tick.last);
  parts.calls.start_tick(now, tick, parts.pipeline.sessions().take_news(now, tick.last));
  if (tick.check) {
    parts.load.close_second(now, tick.last, [&](UplinkNumber uplink, LinkEvent event) {
      event.uplink = uplink_name(parts.options.uplinks, uplink);
      parts.sink.write(now, std::move(event));
    });
  }
  parts.pipeline.tick(now, tick);
  if (tick.last) {
    parts.gateway.clear();
  }
  parts.forget_gone_streams();
  parts.streaming.tick(now);
  if (tick.check && parts.gap_seconds_left > 0 && --parts.gap_seconds_left == 0) {
    parts.pipeline.sensor().gap.reset();
  }
}

void Analyzer::write_stats(Timestamp now, const StatsEvent& stats) {
  StatsEvent all = stats;
  parts_->pipeline.sessions().add_counts(all);
  parts_->sink.write(now, all);
}

}  // namespace mediatap
