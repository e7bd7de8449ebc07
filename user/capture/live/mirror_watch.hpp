#pragma once

#include <string>
#include <vector>

#include "events/capture_gap.hpp"
#include "events/field_types.hpp"

namespace mediatap {

/// Notices when mirror ports stop showing the traffic. Calls do not pass through such a port, so
/// they go on while it is unplugged, or while the switch sends it nothing.
class MirrorWatch {
 public:
  static constexpr Duration kLookInterval = 1s;

  explicit MirrorWatch(const std::vector<std::string>& ports);

  /// At each interval, with the datapath's count so far.
  Maybe<CaptureGap> look(Timestamp now, Count packets_seen);

 private:
  struct Port {
    std::string name;
    unsigned index = 0;  ///< zero while it is away
    Timestamp last_present;
  };

  std::vector<Port> ports_;
  Count packets_seen_ = 0;
  Timestamp last_packet_;
};

}  // namespace mediatap
