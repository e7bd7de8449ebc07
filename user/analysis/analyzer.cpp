#include "analysis/analyzer.hpp"

#include <algorithm>
#include <memory>

#include "analysis/rtp/rtp_stream.hpp"
#include "analysis/zoom/zoom_stream.hpp"

namespace mediatap {

void Analyzer::on_media(const mt_media_record& record) {
  feeder_.feed(record, [&]() -> Stream& { return stream_of(record); });
}

Stream& Analyzer::stream_of(const mt_media_record& record) {
  if (Stream* known = directory_.find(stream_key_of(record))) {
    return *known;
  }
  CallFlow& flow = flow_of(record.header);
  if (record.zoom.media != MT_MEDIA_UNKNOWN) {
    return calls_.add_stream(
        std::make_unique<ZoomStream>(record, flow, context_, copies_, meetings_));
  }
  flow.call().end_if_hung_up(from_unix_ns(record.header.time_ns));
  return calls_.add_stream(std::make_unique<RtpStream>(record, flow, context_, rtcp_));
}

void Analyzer::on_flow(const mt_flow_record& record) {
  feeder_.flush();
  if (record.header.type == MT_RECORD_SEGMENT) {
    return streaming_.on_segment(record);
  }
  streaming_.on_replaced(record);
  if (CallFlow* flow = directory_.find(record.header.flow)) {
    flow->on_entry(record.flow, true);
    flow->call().drop(*flow, from_unix_ns(record.header.time_ns));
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

void Analyzer::on_flow_entry(const mt_flow_key& key, const mt_flow& flow, bool removed) {
  feeder_.flush();
  streaming_.on_entry(key, flow, removed);
  if (flow.role.kind == MT_FLOW_OTHER && !removed) {
    return;
  }
  if (CallFlow* known = directory_.find(key)) {
    known->on_entry(flow, removed);
  } else if (flow.role.kind != MT_FLOW_OTHER && flow.outside_nat == 0) {
    swept_flows_.push_back({key, flow, removed});
  }
}

void Analyzer::on_stream_entry(const mt_stream_key& key, const mt_stream& stream, bool removed) {
  feeder_.flush();
  if (Stream* known = removed ? directory_.find(key) : nullptr) {
    known->on_removed(stream);
  }
}

CallFlow& Analyzer::flow_of(const mt_record_header& header) {
  CallFlow* known = directory_.find(header.flow);
  return known != nullptr ? *known
                          : calls_.add_flow(header.flow, header.role, from_unix_ns(header.time_ns));
}

/// A sweep has no order, so these get one.
void Analyzer::add_swept_flows() {
  std::ranges::sort(swept_flows_, KeyLess(), &SweptFlow::key);
  for (const auto& [key, entry, removed] : swept_flows_) {
    calls_.add_flow(key, entry.role, from_unix_ns(entry.first_ns)).on_entry(entry, removed);
  }
  swept_flows_.clear();
}

void Analyzer::tick(Timestamp now, Tick tick) {
  feeder_.flush();
  add_swept_flows();
  copies_.expire(now);
  if (tick.last) {
    copies_.clear();
  }

  calls_.place_newcomers(now, tick.last);
  if (tick.check) {
    meetings_.forget_sufferers();
  }
  // Zoom's events name meetings, which are known only once all their calls have been weighed.
  calls_.for_each([&](Call& call) {
    call.weigh(now, tick, distrusted_seconds_ == 0);
    if (!call.main_flow().is_zoom()) {
      call.write_events(now, tick);
    }
  });
  if (tick.check) {
    distrusted_seconds_ = std::max(distrusted_seconds_ - 1, 0);
    meetings_.group(now, tick.last, context_.sink);
  }
  calls_.for_each_of_zoom([&](Call& call) { call.write_events(now, tick); });
  calls_.remove_empty();
  feeder_.tidy(directory_.take_gone_streams(), directory_.streams());
  meetings_.end_finished(now, context_.sink);
  streaming_.tick(now);
}

}  // namespace mediatap
