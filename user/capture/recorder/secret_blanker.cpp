#include "capture/recorder/secret_blanker.hpp"

#include <algorithm>

#include "mediatap/observer.hpp"

namespace mediatap {

OwnedFrame SecretBlanker::frame_of(const mt_packet_record& record) {
  OwnedFrame frame = whole_frame(record);
  const mt_packet_layout& layout = record.layout;
  if (record.size <= layout.payload_at) {
    return frame;
  }
  const auto from = [&](std::size_t at) { return std::span(frame.bytes).last(record.size - at); };
  const auto payload = from(layout.payload_at).first(payload_of(record).size());
  const bool is_tcp = record.header.flow.transport == MT_TCP;
  if (record.header.type == MT_RECORD_SIGNALLING) {
    secrets_.apply(record, payload);
  } else if (record.piece.protocol != MT_RTSP || !interleaved_.apply(record, payload)) {
    return frame;
  }
  // A checksum would give a single key press away.
  if (is_tcp || record.piece.position == 0) {
    std::ranges::fill(from(layout.transport_at).subspan(is_tcp ? 16 : 6, 2), 0);
  }
  return frame;
}

}  // namespace mediatap
