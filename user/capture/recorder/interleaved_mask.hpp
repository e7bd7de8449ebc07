#pragma once

#include <span>

#include "mediatap/key_map.hpp"
#include "mediatap/records.h"

namespace mediatap {

/// Overwrites the RTSP messages that pass between a camera's media, in the same connection. Each
/// keep-alive has the viewer's credentials.
class InterleavedMask {
 public:
  /// `payload` is the copy of a TCP segment's that is to be written. True if it has changed.
  bool apply(const mt_packet_record& record, std::span<std::uint8_t> payload);

 private:
  /// The sequence numbers of a sender's latest text that ran to a segment's end.
  struct OpenText {
    std::uint32_t from = 0;
    std::uint32_t to = 0;

    bool goes_on_at(std::uint32_t sequence) const { return sequence - from <= to - from; }
  };

  KeyMap<mt_flow_key, OpenText> open_;
};

}  // namespace mediatap
