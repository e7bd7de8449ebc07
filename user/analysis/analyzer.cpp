#include "analysis/analyzer.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "analysis/rtp/rtp_stream.hpp"
#include "analysis/zoom/zoom_stream.hpp"

namespace mediatap {
namespace {

constexpr Duration kFlowTimeout = 30s;

}  // namespace

/// With many streams, the next one's state is seldom in the processor's cache. So a record waits
/// for one turn, while that state is fetched.
void Analyzer::on_media(const mt_media_record& record) {
  Stream* stream = streams_by_number_.find(record.stream_number);
  if (stream != nullptr) {
    stream->prefetch();
  }
  catch_up();
  waiting_stream_ = stream != nullptr ? stream : &stream_of(record);
  waiting_record_ = record;
}

void Analyzer::catch_up() {
  if (Stream* stream = std::exchange(waiting_stream_, nullptr)) {
    stream->add(waiting_record_);
  }
}

Stream& Analyzer::stream_of(const mt_media_record& record) {
  Stream* known = streams_.find(stream_key_of(record));
  Stream& stream = known != nullptr ? *known : streams_.add(make_stream(record));
  streams_by_number_.remember(record.stream_number, stream);
  return stream;
}

std::unique_ptr<Stream> Analyzer::make_stream(const mt_media_record& first) {
  CallFlow& flow = flow_of(first.header);
  if (first.zoom.media == MT_MEDIA_UNKNOWN) {
    return std::make_unique<RtpStream>(first, flow, context_, rtcp_);
  }
  return std::make_unique<ZoomStream>(first, flow, context_, copies_, meetings_);
}

void Analyzer::on_flow(const mt_flow_record& record) {
  catch_up();
  if (record.header.type == MT_RECORD_SEGMENT) {
    return streaming_.on_segment(record);
  }
  streaming_.on_replaced(record);
  if (CallFlow* flow = flows_.find(record.header.flow)) {
    flow->on_entry(record.flow, true);
    tick_flow(*flow, from_unix_ns(record.header.time_ns), {});
    flows_.remove_if([flow](const CallFlow& one) { return &one == flow; });
    legs_.remove_if([](const Leg& leg) { return leg.flows().empty(); });
  }
}

void Analyzer::on_tcp(const mt_tcp_record& record) {
  catch_up();
  flow_of(record.header).on_tcp(record);
}

void Analyzer::on_control(const mt_control_record& record) {
  catch_up();
  const ByteView message = ByteView(record.bytes).first(record.end).from(record.start);
  if (record.header.type == MT_RECORD_RTCP) {
    return rtcp_.on_rtcp(record.header, message);
  }
  CallFlow& flow = flow_of(record.header);
  const Direction direction = flow.direction_of(record.header.sender_end);
  const Timestamp time = from_unix_ns(record.header.time_ns);
  switch (record.header.type) {
    case MT_RECORD_ZOOM_PING:
      return flow.on_ping(direction, time, message);
    case MT_RECORD_ZOOM_FEEDBACK:
      return flow.leg().feedback().on_feedback(flow, direction, time, message);
    default:
      return flow.on_stun(direction, time, message);
  }
}

void Analyzer::on_flow_entry(const mt_flow_key& key, const mt_flow& flow, bool removed) {
  catch_up();
  streaming_.on_entry(key, flow, removed);
  if (flow.role.kind == MT_FLOW_OTHER && !removed) {
    return;
  }
  if (CallFlow* known = flows_.find(key)) {
    known->on_entry(flow, removed);
  } else if (flow.role.kind != MT_FLOW_OTHER && flow.outside_nat == 0) {
    swept_flows_.push_back({key, flow, removed});
  }
}

void Analyzer::on_stream_entry(const mt_stream_key& key, const mt_stream& stream, bool removed) {
  catch_up();
  if (Stream* known = removed ? streams_.find(key) : nullptr) {
    known->on_removed(stream);
  }
}

CallFlow& Analyzer::flow_of(const mt_record_header& header) {
  CallFlow* known = flows_.find(header.flow);
  return known != nullptr ? *known
                          : add_flow(header.flow, header.role, from_unix_ns(header.time_ns));
}

CallFlow& Analyzer::add_flow(const mt_flow_key& key, const mt_flow_role& role, Timestamp start) {
  const LegKey leg_key = LegKey::of(key, role);
  Leg* leg = legs_.find(leg_key);
  if (leg == nullptr) {
    leg = &legs_.add(std::make_unique<Leg>(leg_key));
  }
  CallFlow& flow = flows_.add(std::make_unique<CallFlow>(key, role, start, *leg));
  leg->add(flow);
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

void Analyzer::tick(Timestamp now, Tick tick) {
  catch_up();
  add_swept_flows();
  copies_.expire(now);
  if (tick.last) {
    copies_.clear();
  }

  const auto ends = [&](const Stream& stream) {
    return tick.last || stream.is_removed() || stream.flow().is_removed();
  };
  for (const auto& stream : streams_.ordered) {
    stream->prepare_tick(now, tick.check, ends(*stream));
  }
  if (tick.check) {
    check(now, tick.last);
  }
  streams_.remove_if([&](Stream& stream) {
    const bool done = ends(stream);
    if (done) {
      stream.end(now);
    } else if (tick.report) {
      stream.report(now);
    }
    return done;
  });
  streams_by_number_.reset(streams_.ordered.size());
  flows_.remove_if([&](CallFlow& flow) { return tick_flow(flow, now, tick); });
  legs_.remove_if([](const Leg& leg) { return leg.flows().empty(); });
  meetings_.end_finished(now, context_.sink);
  streaming_.tick(now);
}

void Analyzer::check(Timestamp now, bool last) {
  meetings_.group(now, last, context_.sink);
  for (const auto& flow : flows_.ordered) {
    if (flow->is_open()) {
      MeetingTracker::adopt(*flow);
    }
  }
  for (const auto& leg : legs_.ordered) {
    leg->check(context_.options.alerts, distrusted_seconds_ == 0);
  }
  distrusted_seconds_ = std::max(distrusted_seconds_ - 1, 0);
  for (const auto& leg : legs_.ordered) {
    leg->publish_alerts(now, context_.sink);
    if (last) {
      leg->end_alerts(now, context_.sink);
    }
  }
}

bool Analyzer::tick_flow(CallFlow& flow, Timestamp now, Tick tick) {
  const bool done = tick.last || flow.is_removed();
  if (done && flow.leg().flows().size() == 1) {
    flow.leg().end_alerts(now, context_.sink);
  }
  if (flow.is_open() && (done || now - flow.last_seen() >= kFlowTimeout)) {
    flow.end(now, context_.sink);
    meetings_.leave(flow);
  } else if (tick.report || !flow.is_open()) {
    flow.report(now, context_.sink);
  }
  if (done) {
    flow.leg().remove(flow);
  }
  return done;
}

}  // namespace mediatap
