#pragma once

#include "analysis/site/call_trouble.hpp"
#include "events/uplinks.hpp"

namespace mediatap {

class Call;

/// One call, as it is compared with the others in one second.
struct CallStatus {
  Address client;
  Address far_end;
  Text service;
  const CallTrouble* trouble = nullptr;  ///< null if it has never had a symptom
  // What could have shown a trouble. In a call that has only just begun, nothing could.
  ByDirection<bool> has_media{};
  ByDirection<bool> has_reports{};
  /// When its latest round trip began, if it is still measured.
  BySide<Maybe<Timestamp>> last_round_trip{};
  /// Pings, STUN or feedback. Unlike RTCP, they come often enough to show jitter.
  BySide<bool> has_probes{};
  UplinkNumber uplink = 0;
};

/// Behind a PBX, the client is the telephone, and the far end is that of its outer leg.
CallStatus status_of(const Call& call, const CallTrouble* trouble, Timestamp now);

}  // namespace mediatap
