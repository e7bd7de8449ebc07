#include "analysis/analyzer.hpp"

#include <algorithm>
#include <memory>

#include "analysis/rtp/rtp_stream.hpp"
#include "analysis/zoom/zoom_stream.hpp"
#include "mediatap/relay_wire.h"

namespace mediatap {

void Analyzer::on_media(const mt_media_record& record) { feeder_.feed(record); }

Stream& Analyzer::stream_of(const mt_media_record& record) {
  if (Stream* known = directory_.find(stream_key_of(record))) {
    return *known;
  }
  CallFlow& flow = flow_of(record.header);
  if (record.zoom.media != MT_MEDIA_UNKNOWN) {
    return calls_.add_stream(
        std::make_unique<ZoomStream>(record, flow, context_, copies_, meetings_));
  }
  if (const Timestamp time = from_unix_ns(record.header.time_ns);
      !calls_.tie_to_session(flow, time, time)) {
    flow.call().end_if_hung_up(time);
    calls_.tie_to_session(flow, time, time);
  }
  return calls_.add_stream(std::make_unique<RtpStream>(record, flow, context_, rtcp_));
}

void Analyzer::on_flow(const mt_flow_record& record) {
  feeder_.flush();
  if (record.header.type == MT_RECORD_SEGMENT) {
    return streaming_.on_segment(record);
  }
  streaming_.on_replaced(record);
  load_.on_entry(record.header.flow, record.flow, true);
  if (CallFlow* flow = directory_.find(record.header.flow)) {
    flow->on_entry(record.flow, true);
    flow->call().drop(*flow, from_unix_ns(record.header.time_ns));
    feeder_.tidy(directory_.take_gone_streams(), directory_.streams());
  }
}

void Analyzer::on_tcp(const mt_tcp_record& record) {
  feeder_.flush();
  flow_of(record.header).on_tcp(record);
}

void Analyzer::on_control(const mt_control_record& record) {
  feeder_.flush();
  const ByteView message = ByteView(record.bytes).first(record.end).from(record.start);
  if (record.header.type == MT_RECORD_RTCP && record.header.role.kind != MT_FLOW_ZOOM_PEER) {
    return rtcp_.on_rtcp(record.header, message);
  }
  if (record.header.role.kind <= MT_FLOW_RTP) {
    on_handshake(record.header, message);
  }
  if (record.header.type == MT_RECORD_HANDSHAKE) {
    return;
  }
  CallFlow& flow = flow_of(record.header);
  const Direction direction = flow.direction_of(record.header.sender_end);
  const Timestamp time = from_unix_ns(record.header.time_ns);
  switch (record.header.type) {
    case MT_RECORD_ZOOM_PING:
      return flow.on_ping(direction, time, message);
    case MT_RECORD_ZOOM_FEEDBACK:
      return flow.call().feedback().on_feedback(flow, direction, time, message);
    case MT_RECORD_RTCP:
      return ZoomFeedback::on_peers_report(flow, direction, time, message);
    default:
      return flow.on_stun(direction, time, message);
  }
}

void Analyzer::on_signalling(const mt_packet_record& record) {
  feeder_.flush();
  sessions_.add(record);
}

void Analyzer::on_handshake(const mt_record_header& header, ByteView message) {
  const ServiceClues clues = handshakes_.add(header, message);
  CallFlow* flow = directory_.find(header.flow);
  if (flow == nullptr) {
    return;
  }
  Call& call = flow->call();
  call.add_clues(clues);
  // A browser's goodbye is hidden in SRTCP, but it closes DTLS too.
  if (message.u16(0) == DTLS_ALERT && call.is_on_main_path(*flow)) {
    call.evidence()
        .way(flow->direction_of(header.sender_end))
        .sender.on_goodbye(from_unix_ns(header.time_ns));
  }
}

void Analyzer::on_flow_entry(const mt_flow_key& key, const mt_flow& flow, bool removed) {
  feeder_.flush();
  streaming_.on_entry(key, flow, removed);
  load_.on_entry(key, flow, removed);
  if (flow.role.kind == MT_FLOW_OTHER && !removed) {
    return;
  }
  if (CallFlow* known = directory_.find(key)) {
    known->on_entry(flow, removed);
  } else if (flow.role.kind != MT_FLOW_OTHER && flow.outside_nat == 0) {
    swept_flows_.push_back({key, flow, removed});
  }
}

void Analyzer::on_stream_removed(const mt_stream_key& key, const mt_stream& stream) {
  feeder_.flush();
  if (Stream* known = directory_.find(key)) {
    known->flow().call().wake();
    known->on_removed(stream);
  }
}

CallFlow& Analyzer::flow_of(const mt_record_header& header) {
  CallFlow* known = directory_.find(header.flow);
  return known != nullptr ? *known
                          : add_flow(header.flow, header.role, from_unix_ns(header.time_ns));
}

CallFlow& Analyzer::add_flow(const mt_flow_key& key, mt_flow_role role, Timestamp start) {
  handshakes_.name_client(key, role);
  CallFlow& flow = calls_.add_flow(key, role, start);
  if (!flow.is_zoom()) {
    ServiceClues clues = handshakes_.clues_of(key, role);
    // Only the media's own far end counts: anybody may use Google's STUN servers.
    if (const ServiceAt& service_at = context_.options.service_at) {
      clues.by_address = service_at(Address(flow.far_address()));
    }
    flow.call().add_clues(clues);
  }
  return flow;
}

/// A sweep has no order, so these get one.
void Analyzer::add_swept_flows() {
  std::ranges::sort(swept_flows_, KeyLess(), &SweptFlow::key);
  for (const auto& [key, entry, removed] : swept_flows_) {
    add_flow(key, entry.role, from_unix_ns(entry.first_ns)).on_entry(entry, removed);
  }
  swept_flows_.clear();
}

void Analyzer::on_capture_gap(const CaptureGap& gap) {
  // Its missing numbers show when packets pass again, and then fill a loss window.
  constexpr int kSecondsToClear = 5;
  gap_ =
      gap_ ? CaptureGap{std::max(gap.since, gap_->since), gap.is_certain || gap_->is_certain} : gap;
  gap_seconds_left_ = kSecondsToClear;
}

void Analyzer::tick(Timestamp now, Tick tick) {
  feeder_.flush();
  add_swept_flows();
  handshakes_.expire(now, tick.last);
  copies_.expire(now);
  if (tick.last) {
    copies_.clear();
  }

  if (sessions_.take_news(now, tick.last)) {
    calls_.tie_to_sessions(now);
  }
  if (tick.last) {
    calls_.wake_all();
  }
  calls_.place_newcomers(now, tick.last);
  if (tick.check) {
    meetings_.forget_sufferers();
    load_.close_second(now, tick.last, context_.sink);
  }
  const Surroundings around{load_, context_.options, [this](const Address& client) {
                              return streaming_.is_streaming(client);
                            }};
  // Zoom's events name meetings, which are known only once all their calls have been weighed.
  calls_.for_each([&](Call& call) {
    call.weigh(now, tick, gap_ && call.start() <= gap_->since ? &*gap_ : nullptr);
    if (tick.check) {
      call.testify(now, around, incidents_);
    }
    if (!call.main_flow().is_zoom()) {
      call.write_events(now, tick);
    }
  });
  if (tick.check) {
    if (gap_ && --gap_seconds_left_ == 0) {
      gap_.reset();
    }
    meetings_.group(now, tick.last, context_.sink);
    incidents_.close_second(now, tick.last, context_.sink);
  }
  calls_.for_each_of_zoom([&](Call& call) { call.write_events(now, tick); });
  calls_.remove_empty();
  sessions_.write_events(now, tick);
  feeder_.tidy(directory_.take_gone_streams(), directory_.streams());
  meetings_.end_finished(now, context_.sink);
  streaming_.tick(now);
  context_.last_report = tick.report ? now : context_.last_report;
}

void Analyzer::write_stats(Timestamp now, const StatsEvent& stats) {
  StatsEvent all = stats;
  sessions_.add_counts(all);
  context_.sink.write(now, all);
}

}  // namespace mediatap
