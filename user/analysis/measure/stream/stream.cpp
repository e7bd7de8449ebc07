#include "analysis/measure/stream/stream.hpp"

#include <utility>

#include "analysis/measure/path/media_path.hpp"
#include "analysis/measure/quality/rate.hpp"

namespace mediatap {

Stream::Stream(const mt_media_record& first, Flow& flow, const StreamOptions& options,
               Count min_packets)
    : key_(stream_key_of(first)),
      options_(options),
      flow_(flow),
      last_arrival_(from_unix_ns(first.header.time_ns)),
      direction_(flow.direction_of(first.header.sender_end)),
      start_(last_arrival_),
      period_start_(start_),
      min_packets_(static_cast<std::uint32_t>(min_packets)),
      first_sequence_(first.rtp.sequence) {}

void Stream::add_unusual(const mt_media_record& record) {
  // Two CPUs that raced on the datapath's count leave it behind; the packet still counts.
  const auto counted = static_cast<std::int32_t>(record.stream_packets - packets_);
  const auto dropped = static_cast<Count>(std::max(counted, 1) - 1);
  count_packets(dropped + 1, 1);
  not_lost_ += dropped;
  if (options_.packet_observer != nullptr && may_show_parts()) {
    options_.packet_observer->on_packet(*this, record);
  }
  measure(record, dropped > 0);
}

void Stream::on_removed(const mt_stream& entry) {
  count_packets(excess(entry.packets, packets_), 0);
  last_arrival_ = std::max(last_arrival_, from_unix_ns(entry.last_ns));
  removed_ = true;
}

SequenceTracker::Result Stream::count_media(const mt_media_record& record, const Gap& gap) {
  const Count missing_before = sequence_.missing();
  const auto result = sequence_.add(record.rtp.sequence, {record.rtp.timestamp},
                                    from_unix_ns(record.header.time_ns), gap);
  if (result.arrival == Arrival::kDuplicate) {
    ++rare_figures().duplicates;
    return result;
  }
  if (result.arrival == Arrival::kReordered) {
    ++rare_figures().reordered;
  }
  if (sequence_.missing() > missing_before) {
    ++rare_figures().gaps;
  }
  period_.media_bytes += record.rtp.payload_size;
  return result;
}

void Stream::count_frame(const CompleteFrame& frame, Maybe<Duration> jitter) {
  ++period_.frames;
  period_.frame_bytes += frame.size;
  period_.frame_delay.add(frame.delay);
  if (options_.frame_observer != nullptr && may_show_parts()) {
    options_.frame_observer->on_frame(*this, frame, jitter);
  }
}

void Stream::count_stall(const StallModel::Stall& stall) {
  RareFigures& figures = rare_figures();
  figures.stalls += stall.continues ? 0 : 1;
  figures.stall_time += stall.length;
  figures.late_time += stall.by_loss ? 0s : stall.length;
}

void Stream::close_second(Timestamp /*now*/, StreamReading& reading) {
  reading.direction = direction_;
  reading.connection = &flow_.id();
  stalls_.close_second(reading);
}

LossShare Stream::late() const {
  return {static_cast<std::int64_t>(total_.rare->late + period_.rare->late),
          static_cast<std::int64_t>(total_.packets + period_.packets)};
}

void Stream::take_period(Timestamp now, StreamEvent& event) {
  if (missing() > total_.rare->missing) {
    rare_figures().missing = missing() - total_.rare->missing;
    if (path().measured.capture.has_sensor_gap()) {
      rare_figures().denied = period_.rare->missing;
    }
  }
  describe(event, period_, std::max(now - period_start_, Duration{}));
  total_ += std::exchange(period_, {});
}

void Stream::take_totals(StreamEvent& event) {
  total_ += std::exchange(period_, {});  // a receiver's report can come after the last packet
  if (missing() != total_.rare->missing) {
    total_.rare.edit().missing = missing();
  }
  describe(event, total_, last_arrival_ - start_);
}

void Stream::start_over() {
  total_ = {};
  period_ = {};
  not_lost_ = sequence_.missing();
  start_ = period_start_;
}

}  // namespace mediatap
