#include "analysis/publish/media_events.hpp"

namespace mediatap {
namespace {

Maybe<double> percent(Count part, Count whole) { return ratio(100 * part, whole); }

StreamIdentity identity_of(const Stream& stream, const Call& call) {
  const mt_stream_key& key = stream.key();
  return {.src = Endpoint(key.flow, key.sender_end),
          .dst = Endpoint(key.flow, 1 - key.sender_end),
          .transport = transport_name(key.flow.transport),
          .community_id = stream.flow().id().fields().community_id,
          .ssrc = Ssrc{key.ssrc},
          .app = stream.flow().app(),
          .media = media_name(stream.media()),
          .direction = name_of(stream.direction()),
          .call_id = call.id()};
}

void write_stream(EventSink& sink, Timestamp now, Stream& stream, const Call& call, bool ended) {
  Event event = StreamEvent{.ended = ended, .id = identity_of(stream, call)};
  auto& fields = std::get<StreamEvent>(event);
  fields.meeting_id = call.media().own(stream.flow()).membership.meeting_id();
  ended ? stream.take_totals(fields) : stream.take_period(now, fields);
  sink.write(now, event);
}

FlowEvent::Direction direction_fields(const FlowTraffic::Period& way, Duration length,
                                      const Flow& flow, bool is_readable) {
  const Traffic& traffic = way.traffic;
  FlowEvent::Direction out{traffic.packets, traffic.bytes, bit_rate(traffic.bytes, length)};
  if (is_readable) {
    out.media_bitrate_bps = bit_rate(traffic.media_bytes, length);
  }
  if (is_readable && flow.is_zoom()) {
    out.fec_percent = percent(traffic.fec_bytes, traffic.bytes);
    out.filler_percent = percent(traffic.filler_bytes, traffic.bytes);
  }
  if (way.is_numbered) {
    out.packets_lost = traffic.lost;
  }
  if (way.has_reports) {
    out.packets_lost_beyond = traffic.lost_beyond;
  }
  if (way.share_beyond_percent > 0) {
    out.loss_beyond_percent = way.share_beyond_percent;
  }
  return out;
}

void write_flow(EventSink& sink, Timestamp now, const CallFlow& flow, const FlowPeriod& period,
                bool ended) {
  const mt_flow_kind kind = flow.role().kind;
  // Zoom tries several addresses of a peer, and uses one. RTP may be short of its minimum.
  if (((kind == MT_FLOW_ZOOM_PEER || !flow.is_zoom()) && !flow.has_stream()) ||
      flow.is_outside_nat()) {
    return;
  }
  Event event =
      FlowEvent{.ended = ended,
                .connection = flow.id().fields(),
                .app = flow.app(),
                .p2p = flow.is_zoom() ? Maybe<bool>(kind == MT_FLOW_ZOOM_PEER) : std::nullopt,
                .meeting_id = flow.membership.meeting_id(),
                .call_id = flow.call->id(),
                .in_call = flow.call->id().empty() ? Maybe<bool>(false) : std::nullopt,
                .service = flow.call->service(),
                .duration_s = to_seconds(period.length),
                .to_server = period.rtt[Side::kWan],
                .to_client = period.rtt[Side::kLan],
                .rtt_source = name_of(period.rtt_source[Side::kWan])};
  auto& fields = std::get<FlowEvent>(event);
  if (const Text source = name_of(period.rtt_source[Side::kLan]); source != fields.rtt_source) {
    (fields.rtt_source.empty() ? fields.rtt_source : fields.rtt_client_source) = source;
  }
  if (kind != MT_FLOW_ZOOM_STUN) {
    fields.media_readable = kind != MT_FLOW_ZOOM_TCP && (!flow.has_dtls() || flow.has_stream());
  }
  const bool is_readable = fields.media_readable == true;
  fields.up = direction_fields(period.ways[Direction::kUp], period.length, flow, is_readable);
  fields.down = direction_fields(period.ways[Direction::kDown], period.length, flow, is_readable);
  sink.write(now, event);
}

}  // namespace

void publish_period(EventSink& sink, Timestamp now, Stream& stream, const Call& call) {
  if (stream.has_period()) {
    write_stream(sink, now, stream, call, false);
  }
  if (stream.is_shown()) {
    stream.skip_to(now);
  }
}

void publish_end(EventSink& sink, Timestamp now, Stream& stream, const Call& call) {
  publish_period(sink, now, stream, call);
  if (stream.has_totals()) {
    write_stream(sink, now, stream, call, true);
  }
}

void publish_period(EventSink& sink, Timestamp now, CallFlow& flow) {
  if (const auto period = flow.take_period(now)) {
    write_flow(sink, now, flow, *period, false);
  }
}

void publish_end(EventSink& sink, Timestamp now, CallFlow& flow) {
  publish_period(sink, now, flow);
  write_flow(sink, now, flow, flow.totals(), true);
}

void publish_meeting(EventSink& sink, Timestamp now, Meeting& meeting, bool ended) {
  MeetingEvent event = meeting.describe();
  event.ended = ended;
  sink.write(now, std::move(event));
}

StreamIdentity ResearchEvents::identify(const Stream& stream) const {
  return identity_of(stream, *directory_.find(stream.key().flow)->call);
}

void ResearchEvents::on_packet(const Stream& stream, const mt_media_record& record) {
  const mt_rtp_packet& rtp = record.rtp;
  sink_.write(from_unix_ns(record.header.time_ns),
              PacketEvent{identify(stream), rtp.sequence, rtp.timestamp, rtp.payload_type,
                          rtp.marker != 0, rtp.payload_size});
}

void ResearchEvents::on_frame(const Stream& stream, const CompleteFrame& frame,
                              Maybe<Duration> jitter) {
  sink_.write(frame.arrival, FrameEvent{identify(stream), frame.sent.ticks, frame.packets,
                                        static_cast<double>(frame.size), to_ms(frame.delay),
                                        jitter ? Maybe<double>(to_ms(*jitter)) : std::nullopt});
}

}  // namespace mediatap
