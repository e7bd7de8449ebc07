#pragma once

#include "capture/recorder/interleaved_mask.hpp"
#include "capture/recorder/packet_scrubber.hpp"
#include "capture/recorder/secret_mask.hpp"

namespace mediatap {

/// Makes frames that are whole, but for passwords, keys and key presses in SIP and RTSP.
class SecretBlanker {
 public:
  /// It must get the records of a connection in order.
  OwnedFrame frame_of(const mt_packet_record& record);

 private:
  SecretMask secrets_;
  InterleavedMask interleaved_;
};

}  // namespace mediatap
