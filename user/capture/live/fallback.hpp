/// What takes the place of TCX on a kernel that has none.
#pragma once

#include <string_view>

#include "capture/live/live_source.hpp"

namespace mediatap {

struct Fallback {
  enum class Kind { kPacketTap, kClsact, kNone };

  Kind kind;
  /// For the log and `doctor`: what is used and why, or what to change.
  std::string_view explanation;
  /// It keeps SQM off a link that may want it.
  bool blocks_shaper = false;
};

/// `ingress_qdisc` is the kind of the link's, or empty. `may_tap` is PacketTap::is_allowed().
Fallback choose_fallback(const WatchOptions& options, std::string_view ingress_qdisc, bool may_tap);

}  // namespace mediatap
