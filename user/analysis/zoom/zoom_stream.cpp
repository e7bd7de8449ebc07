#include "analysis/zoom/zoom_stream.hpp"

#include <utility>

#include "analysis/quality/rate.hpp"
#include "analysis/zoom/payload_types.hpp"
#include "mediatap/zoom_wire.h"

namespace mediatap {
namespace {

/// A camera's longer step is a pause and no frame rate. A still screen really is that slow.
constexpr Duration kLongestCameraStep = 2s;

}  // namespace

ZoomStream::ZoomStream(const mt_media_record& first, EventSink& sink)
    : Stream(first, sink), media_(first.zoom.media) {
  if (media_ != MT_MEDIA_AUDIO) {
    jitter_.emplace(kVideoClock);
  }
}

void ZoomStream::measure(const mt_media_record& record, bool after_drop) {
  const mt_rtp_packet& rtp = record.rtp;
  if (after_drop) {
    last_frame_.reset();
  }
  if (rtp.payload_type == ZOOM_FEC_PAYLOAD_TYPE) {
    ++figures().fec_packets;
    figures().fec_bytes += rtp.payload_size;
    return;
  }
  const auto [arrival, index] = count_media(record);
  if (arrival == Arrival::kDuplicate) {
    return;
  }
  if (media_ == MT_MEDIA_AUDIO) {
    follow_clock(rtp.payload_type);
  }
  if (arrival != Arrival::kReordered) {
    start_frame(record, arrival == Arrival::kJump);
  }
  if (media_ == MT_MEDIA_AUDIO) {
    return;
  }
  const auto frame = frames_.add({.arrival = from_unix_ns(record.header.time_ns),
                                  .sent = {rtp.timestamp},
                                  .index = index,
                                  .size = rtp.payload_size,
                                  .starts_frame = record.zoom.starts_frame != 0,
                                  .ends_frame = rtp.marker != 0,
                                  .frame_packets = record.zoom.frame_packets});
  if (frame) {
    count_frame(*frame);
  }
}

void ZoomStream::follow_clock(std::uint8_t payload_type) {
  const ZoomAudioType* type = find_zoom_audio_type(payload_type);
  if (type != nullptr && (!jitter_ || jitter_->clock() != type->clock)) {
    jitter_.emplace(type->clock);
    last_frame_.reset();
  }
}

/// Jitter is taken from each frame's first packet, since the others follow it in a burst.
void ZoomStream::start_frame(const mt_media_record& record, bool after_jump) {
  const FrameStart frame{{record.rtp.timestamp}, record.zoom.frame_number};
  if (!jitter_ || (last_frame_ && last_frame_->sent == frame.sent)) {
    return;
  }
  const auto previous = std::exchange(last_frame_, frame);
  if (!previous || after_jump) {
    jitter_->skip_gap();
  }
  jitter_->add(from_unix_ns(record.header.time_ns), frame.sent);
  if (!previous || after_jump) {
    return;
  }
  if (const auto jitter = jitter_->jitter()) {
    figures().jitter.add(*jitter);
  }
  // The frame numbers say how many frames a step spans when some were lost whole.
  const int frames = std::max<int>(static_cast<std::int16_t>(frame.number - previous->number), 1);
  const Duration step = jitter_->clock().duration_of(frame.sent - previous->sent);
  if (step > 0s && (step <= kLongestCameraStep || media_ == MT_MEDIA_SCREEN)) {
    figures().frame_step.add(step / frames);
  }
}

void ZoomStream::describe(StreamEvent& event, const StreamFigures& figures, Duration period) {
  event.id.app = "zoom";
  event.id.media = media_name(media_);
  event.p2p = role().kind == MT_FLOW_ZOOM_PEER;
  event.codec = "unknown";  // the payload is encrypted, and the payload types are Zoom's own
  if (jitter_) {
    event.clock_rate_hz = jitter_->clock().hz();
  }
  event.packets_fec = figures.fec_packets;
  event.sequence_gaps = figures.missing;
  if (event.media_bitrate_bps) {
    event.fec_bitrate_bps = bit_rate(figures.fec_bytes, period);
  }
  if (media_ != MT_MEDIA_AUDIO) {
    figures.describe_frames(event, period);
  }
}

}  // namespace mediatap
