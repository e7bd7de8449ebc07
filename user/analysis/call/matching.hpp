/// Whether new connections belong to a call that is under way. docs/metrics.md lists the rules.
#pragma once

#include "analysis/call/call.hpp"

namespace mediatap {

/// Weakest first.
enum class Match : std::uint8_t {
  kNone,
  kTooSoon,     ///< the next seconds will tell
  kSameHosts,   ///< and their media complement each other
  kSameSocket,  ///< the client goes on with another far end
  kSameStream,
};

bool same_hosts(const Flow& a, const Flow& b);

/// `newcomer` has not been reported yet. `final`: there will be no more evidence.
Match match(const Call& newcomer, const Call& call, Timestamp now, bool final);

/// One RTP stream whose numbers go on through a second port at one end. That is clear from its
/// first packet, and must be, because its other path shows gaps from then on.
bool is_second_path(const Stream& stream, const Call& newcomer, const Call& call);

}  // namespace mediatap
