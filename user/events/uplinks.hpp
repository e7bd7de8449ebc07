/// The links that face a provider, and what a live monitor learns of them besides their packets.
#pragma once

#include <algorithm>
#include <span>
#include <string>

#include "events/field_types.hpp"

namespace mediatap {

/// An uplink's place in `--wan`, from 1. Zero is none.
using UplinkNumber = std::uint8_t;
using UplinkNames = std::span<const std::string>;

inline UplinkNumber uplink_named(UplinkNames uplinks, Text name) {
  const auto found = std::ranges::find(uplinks, name);
  return found == uplinks.end() ? 0 : static_cast<UplinkNumber>(found - uplinks.begin() + 1);
}

inline Text uplink_name(UplinkNames uplinks, UplinkNumber number) {
  return number != 0 && number <= uplinks.size() ? uplinks[number - 1] : Text();
}

/// The kernel's counters of what an interface sends, from when its queue was made.
struct QueueCounters {
  enum class Kind : std::uint8_t {
    kShared,   ///< every packet waits behind all the others
    kClasses,  ///< a call may or may not share its queue
    kFair,     ///< each flow has its own, so the counters say nothing of a call
  };

  Kind kind = Kind::kFair;
  Count sent_bytes = 0;
  Count sent_packets = 0;
  Count dropped = 0;
  Count backlog_bytes = 0;
};

/// Taken once a second.
struct UplinkReport {
  UplinkNumber uplink = 0;
  Timestamp time;
  bool has_carrier = false;
  Maybe<QueueCounters> queue;
  /// By the host's queues that a packet can pass between two hooks: those of IFB devices.
  /// Empty with libpcap, which sees a packet only after all queues.
  Maybe<Count> dropped_between_hooks;
};

/// Where an uplink's probes are to go: the far end of one of its calls, with that call's mark.
struct ProbeTarget {
  UplinkNumber uplink = 0;
  Address far_end;
  std::uint8_t dscp = 0;

  bool operator==(const ProbeTarget&) const = default;
};

struct ProbeResult {
  enum class Hop : std::uint8_t {
    kFirstRouter,
    kLater,  ///< the far end, or the last hop that answers
  };

  UplinkNumber uplink = 0;
  Hop hop = Hop::kFirstRouter;
  Address address;
  std::uint8_t dscp = 0;
  Maybe<Duration> round_trip;  ///< empty if it got no answer
};

}  // namespace mediatap
