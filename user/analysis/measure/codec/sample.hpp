#pragma once

#include <array>

#include "mediatap/byte_view.hpp"
#include "mediatap/stream.h"

namespace mediatap {

/// What one packet shows of its codec.
struct Sample {
  // Not a whole mt_rtp_packet, because a stream holds dozens of these.
  std::array<std::uint8_t, MT_RTP_PREFIX_SIZE> prefix{};
  /// From its timestamp to the next packet's. Silence makes it longer than the packet's media.
  std::int32_t step = 0;
  std::uint16_t payload_size = 0;
  std::uint8_t payload_type = 0;
  std::uint8_t prefix_size : 4 = 0;
  bool marked : 1 = false;
  bool starts_frame : 1 = false;  ///< its timestamp differs from the packet's before it

  void assign(const mt_rtp_packet& rtp) {
    prefix = std::to_array(rtp.prefix);
    payload_size = rtp.payload_size;
    payload_type = rtp.payload_type;
    prefix_size = rtp.prefix_size;
    marked = rtp.marker != 0;
  }

  ByteView payload() const { return ByteView(prefix).first(prefix_size); }
  int size() const { return payload_size; }
  bool marker() const { return marked; }
};

}  // namespace mediatap
