/// A call so far, as plain values.
#pragma once

#include "analysis/call/call_state.hpp"
#include "analysis/measure/connection_id.hpp"
#include "analysis/measure/placement.hpp"
#include "analysis/measure/signalling/sip_dialog.hpp"
#include "events/call_event.hpp"
#include "events/place.hpp"
#include "events/uplinks.hpp"

namespace mediatap {

class Call;
class Gateway;
class SignalledCall;
class Stream;

/// What names a call. The texts are constants, or are valid while the call and its meeting are.
struct CallIdentity {
  Text id;
  ConnectionId connection;
  Text app;
  Text service;
  Text meeting_id;
  Timestamp start;
};

/// What was measured of a call from its start, whatever its service.
struct CallTotals {
  struct Way {
    LossCounts loss;  ///< without what only the capture missed
    /// Of the loss that seems the WAN's, that in the gateway or a PBX.
    Count lost_inside = 0;
    VoiceTotals voice;
    CallEvent::Mark mark;
    double silent_s = 0;  ///< from its last media, or the call's start, to the call's latest packet
    bool is_seen = false;  ///< its media, or for Zoom any packet
    bool has_media = false;
    bool has_reports = false;          ///< of its receiver
    bool has_regular_control = false;  ///< of its sender
  };

  double duration_s = 0;
  Placement placement;
  ByDirection<Way> ways{};
  BySide<Maybe<double>> rtt_ms{};
  bool has_streams = false;
  bool has_unreadable_media = false;
  bool is_feed = false;  ///< it is meant to go one way
  bool is_in_tcp = false;
  bool has_false_reports = false;
  bool has_merged_datagrams = false;
  bool capture_has_dropped = false;  ///< by the receivers' reports
  bool had_sensor_gap = false;
  bool was_bypassed = false;
  bool has_legs = false;
  bool is_in_tunnel = false;
  UplinkNumber uplink = 0;
  UplinkNumber previous_uplink = 0;  ///< from which it has failed over
};

/// What SIP says of how a call was set up.
struct CallSetup {
  struct Dropped : Drop {
    double after_s;
    Side side;
  };

  Maybe<Outcome> outcome;  ///< empty while it is being set up
  std::uint16_t status = 0;
  bool is_established = false;
  /// Where a call that has failed did so.
  Side failure_side = Side::kUnknown;
  Place failure_place = Place::kNone;
  Maybe<double> answer_time_s;
  double hold_time_s = 0;
  /// The party that has told a public peer to send to a private address, and the directions of the
  /// main connection that end at that peer's port.
  Maybe<Party> unreachable_party;
  ByDirection<bool> leads_to_its_peer{};
  /// The party that hung up because no media reached it, and its side.
  Maybe<Party> timed_out_party;
  Side timed_out_side = Side::kUnknown;
  SipDialog::LastWords last_words;
  bool has_rung = false;
  bool is_behind_closed_nat = false;  ///< its telephone is, so the INVITE did not reach it
  Maybe<SipDialog::AckTarget> ack_target;
  Maybe<Dropped> drop;
};

CallIdentity identity_of(const Call& call);
CallTotals totals_of(const Call& call);
/// Behind a PBX, the evidence of both legs has the sides right.
Placement placement_of(const Call& call);
/// Once a second: keeps what the outer leg has measured, since that may end first.
void follow_outer_leg(Call& call, const Call& outer);
CallSetup setup_of(const SignalledCall& call, const Connection& main, const Gateway& gateway,
                   Timestamp now);
/// Whether the receiver of this direction has ever reported.
bool has_reports(const Call& call, Direction direction);
void add_voice(const Stream& stream, ByDirection<VoiceTotals>& ways);

}  // namespace mediatap
