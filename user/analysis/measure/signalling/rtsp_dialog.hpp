#pragma once

#include <string>
#include <vector>

#include "analysis/measure/signalling/sdp.hpp"

namespace mediatap {

/// What one RTSP connection (RFC 2326) has set up.
class RtspDialog {
 public:
  /// Returns the tracks that the message describes, or has given a place.
  std::vector<MediaLine> add(Text message, const Endpoint& sender, const Endpoint& receiver);

 private:
  std::vector<MediaLine> tracks_;
  std::vector<std::pair<std::uint32_t, std::size_t>> setups_;  // by CSeq, the track asked for
};

}  // namespace mediatap
