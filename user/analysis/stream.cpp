#include "analysis/stream.hpp"

#include <utility>

#include "analysis/call/call.hpp"
#include "analysis/quality/rate.hpp"

namespace mediatap {

Stream::Stream(const mt_media_record& first, CallFlow& flow, const Context& context,
               Count min_packets)
    : key_(stream_key_of(first)),
      context_(context),
      flow_(flow),
      last_arrival_(from_unix_ns(first.header.time_ns)),
      direction_(flow.direction_of(first.header.sender_end)),
      start_(last_arrival_),
      period_start_(start_),
      min_packets_(static_cast<std::uint32_t>(min_packets)),
      first_sequence_(first.rtp.sequence) {}

void Stream::add(const mt_media_record& record) {
  // Two CPUs that raced on the datapath's count leave it behind; the packet still counts.
  const auto counted = static_cast<std::int32_t>(record.stream_packets - packets_);
  const auto dropped = static_cast<Count>(std::max(counted, 1) - 1);
  count_packets(dropped + 1, 1);
  not_lost_ += dropped;
  last_arrival_ = std::max(last_arrival_, from_unix_ns(record.header.time_ns));
  if (context_.options.packet_events && may_show_parts()) {
    const mt_rtp_packet& rtp = record.rtp;
    context_.sink.write(from_unix_ns(record.header.time_ns),
                        PacketEvent{identity(), rtp.sequence, rtp.timestamp, rtp.payload_type,
                                    rtp.marker != 0, rtp.payload_size});
  }
  measure(record, dropped > 0);
}

void Stream::on_removed(const mt_stream& entry) {
  count_packets(excess(entry.packets, packets_), 0);
  last_arrival_ = std::max(last_arrival_, from_unix_ns(entry.last_ns));
  removed_ = true;
}

void Stream::count_packets(Count packets, Count measured) {
  packets_ += packets;
  period_.packets += packets;
  if (packets > measured) {
    rare_figures().unmeasured += packets - measured;
  }
}

void Stream::count_frame(const CompleteFrame& frame, Maybe<Duration> jitter) {
  ++period_.frames;
  period_.frame_bytes += frame.size;
  period_.frame_delay.add(frame.delay);
  if (context_.options.frame_events && may_show_parts()) {
    context_.sink.write(
        frame.arrival,
        FrameEvent{identity(), frame.sent.ticks, frame.packets, static_cast<double>(frame.size),
                   to_ms(frame.delay), jitter ? Maybe<double>(to_ms(*jitter)) : std::nullopt});
  }
}

void Stream::count_stall(const StallModel::Stall& stall) {
  RareFigures& figures = rare_figures();
  figures.stalls += stall.continues ? 0 : 1;
  figures.stall_time += stall.length;
  figures.late_time += stall.by_loss ? 0s : stall.length;
}

void Stream::testify(Timestamp /*now*/, Symptoms& symptoms) {
  stalls_.close_second(direction_, flow_.id(), symptoms);
}

LossShare Stream::late() const {
  return {static_cast<std::int64_t>(total_.rare->late + period_.rare->late),
          static_cast<std::int64_t>(total_.packets + period_.packets)};
}

void Stream::report(Timestamp now) {
  if (!is_shown()) {
    return;
  }
  if (period_.packets > 0) {
    if (missing() > total_.rare->missing) {
      rare_figures().missing = missing() - total_.rare->missing;
      if (flow_.call().evidence().capture().has_sensor_gap()) {
        rare_figures().denied = period_.rare->missing;
      }
    }
    write(now, period_, std::max(now - period_start_, Duration{}), false);
    total_ += std::exchange(period_, {});
  }
  period_start_ = std::max(now, period_start_);
}

void Stream::end(Timestamp now) {
  report(now);
  total_ += period_;  // a report can come after the last packet
  if (missing() != total_.rare->missing) {
    total_.rare.edit().missing = missing();
  }
  if (is_shown() && total_.packets > 0) {
    write(now, total_, last_arrival_ - start_, true);
  }
  total_ = {};
  period_ = {};
  not_lost_ = sequence_.missing();
  start_ = period_start_;
}

StreamIdentity Stream::identity() const {
  return {.src = Endpoint(key_.flow, key_.sender_end),
          .dst = Endpoint(key_.flow, 1 - key_.sender_end),
          .transport = transport_name(key_.flow.transport),
          .community_id = flow_.connection().community_id,
          .ssrc = Ssrc{key_.ssrc},
          .app = flow_.app(),
          .media = media_name(media()),
          .direction = name_of(direction_),
          .call_id = flow_.call().id()};
}

void Stream::write(Timestamp now, const StreamFigures& figures, Duration period, bool ended) {
  Event event = StreamEvent{.ended = ended, .id = identity()};
  describe(std::get<StreamEvent>(event), figures, period);
  context_.sink.write(now, event);
}

}  // namespace mediatap
