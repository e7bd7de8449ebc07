#include "analysis/measure/stream/stream_figures.hpp"

#include "analysis/measure/quality/rate.hpp"

namespace mediatap {

RareFigures& RareFigures::operator+=(const RareFigures& other) {
  missing += other.missing;
  gaps += other.gaps;
  lost_beyond += other.lost_beyond;
  denied += other.denied;
  late += other.late;
  duplicates += other.duplicates;
  reordered += other.reordered;
  unmeasured += other.unmeasured;
  retransmitted += other.retransmitted;
  repaired += other.repaired;
  stalls += other.stalls;
  stall_time += other.stall_time;
  late_time += other.late_time;
  latency += other.latency;
  queue_delay += other.queue_delay;
  return *this;
}

StreamFigures& StreamFigures::operator+=(const StreamFigures& other) {
  packets += other.packets;
  media_bytes += other.media_bytes;
  jitter += other.jitter;
  talk_time += other.talk_time;
  fec_packets += other.fec_packets;
  fec_bytes += other.fec_bytes;
  frames += other.frames;
  frame_bytes += other.frame_bytes;
  frame_delay += other.frame_delay;
  frame_step += other.frame_step;
  if (!other.rare.is_blank()) {
    rare.edit() += *other.rare;
  }
  return *this;
}

void StreamFigures::describe(StreamEvent& event, Duration period) const {
  event.duration_s = to_seconds(period);
  event.packets = packets;
  event.packets_duplicate = rare->duplicates;
  event.packets_reordered = rare->reordered;
  event.media_bytes = media_bytes;
  event.jitter_ms = jitter.mean_ms();
  event.jitter_max_ms = jitter.max_ms();
  if (event.clock_rate_hz) {
    event.stalls = rare->stalls;
    event.stall_time_s = to_seconds(rare->stall_time);
  }
  // With records missing, a rate would show a dip that the network never had.
  if (rare->unmeasured > 0) {
    event.packets_unmeasured = rare->unmeasured;
  } else {
    event.media_bitrate_bps = bit_rate(media_bytes, period);
  }
}

void StreamFigures::describe_frames(StreamEvent& event, Duration period) const {
  event.frames = frames;
  event.frame_rate_fps = rare->unmeasured > 0 ? std::nullopt : per_second(frames, period);
  if (const auto step_ms = frame_step.mean_ms(); step_ms > 0.0) {
    event.encoder_frame_rate_fps = 1000 / *step_ms;
  }
  event.frame_size_bytes = ratio(frame_bytes, frames);
  event.frame_delay_ms = frame_delay.mean_ms();
  event.frame_delay_max_ms = frame_delay.max_ms();
}

}  // namespace mediatap
