/// The two legs of a call that a local PBX relays. docs/places.md gives the rules.
#pragma once

#include <span>

#include "analysis/call/call.hpp"

namespace mediatap {

/// `inner` leads from a telephone to a PBX, and `outer` from there out of the site.
bool is_outer_leg(const Flow& outer, const Flow& inner);

/// Makes the telephone the client, if the call's signalling shows it.
void name_client_by_route(Call& call, const Session& session);

/// Ties the calls of which one passes the other's voice on, with its SSRC and its numbers.
void tie_by_numbers(std::span<const std::unique_ptr<Call>> calls, Timestamp now);
/// Ties the media of a telephone's SIP call to that of its trunk.
void tie_to_trunk(const SignalledCall& telephone);

/// Null unless it has one that is under way, and that its media still takes.
Call* running_outer_leg(const Call& call);
/// Its far end is a local PBX that passes it on to the outside, has done so, or may.
bool is_behind_pbx(const Call& call);

}  // namespace mediatap
