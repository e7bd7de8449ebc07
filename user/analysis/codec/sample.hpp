#pragma once

#include "mediatap/byte_view.hpp"
#include "mediatap/stream.h"

namespace mediatap {

/// What one packet shows of its codec.
struct Sample {
  mt_rtp_packet rtp{};
  /// From its timestamp to the next packet's. Silence makes it longer than the packet's media.
  std::int32_t step = 0;
  bool starts_frame = false;  ///< its timestamp differs from the packet's before it

  ByteView payload() const { return ByteView(rtp.prefix).first(rtp.prefix_size); }
  int size() const { return rtp.payload_size; }
  bool marker() const { return rtp.marker != 0; }
};

}  // namespace mediatap
