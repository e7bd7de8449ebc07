#include "capture/live/mirror_watch.hpp"

#include <algorithm>
#include <utility>

#include "capture/live/link_info.hpp"

namespace mediatap {

MirrorWatch::MirrorWatch(const std::vector<std::string>& ports) {
  for (const std::string& name : ports) {
    ports_.push_back({name});
  }
}

Maybe<CaptureGap> MirrorWatch::look(Timestamp now, Count packets_seen) {
  Timestamp left;  // of several ports, the latest
  for (Port& port : ports_) {
    const auto link = LinkInfo::find(port.name);
    const unsigned index = link && link->has_carrier ? link->index : 0;
    // A port that was removed and made again between two looks has a new index.
    if (const unsigned before = std::exchange(port.index, index); index == 0 || index != before) {
      left = std::max(left, port.last_present);
    }
    port.last_present = index != 0 ? now : port.last_present;
  }
  const bool is_silent = packets_seen == std::exchange(packets_seen_, packets_seen);
  last_packet_ = is_silent ? last_packet_ : now;
  if (is_silent && last_packet_ > left + 2 * kLookInterval) {
    return CaptureGap{last_packet_, false};
  }
  return left != Timestamp() ? Maybe<CaptureGap>(CaptureGap{left + kLookInterval}) : std::nullopt;
}

}  // namespace mediatap
