#pragma once

#include <memory>

#include "analysis/call/call_state.hpp"
#include "analysis/measure/connection_id.hpp"
#include "analysis/measure/path/path_measurements.hpp"
#include "analysis/measure/signalling/session.hpp"
#include "events/place.hpp"

namespace mediatap {

class Call;

/// How often a call with media is reported, if nothing changes.
inline constexpr Duration kCallReportInterval = 10s;

/// A conversation that signalling has set up. With SIP, that is a call even while no media passes.
class SignalledCall {
 public:
  /// The call as it stood when its media stopped, as for a long hold.
  struct Parked {
    CallState state;
    PathMeasurements measured;
  };

  struct Failure {
    Side side;
    Place place;
    Timestamp since;
  };

  explicit SignalledCall(const mt_record_header& first)
      : session(first), last_message(from_unix_ns(first.time_ns)) {}

  /// Gives it an identifier by its signalling, unless it has one.
  const CallId& identify();
  ConnectionId connection() const { return {session.key, session.role}; }
  bool has_ended() const { return is_closed || (session.sip && session.sip->ended_at()); }

  /// Its outcome is not the one that was last reported.
  bool has_news() const { return session.sip->outcome() != reported_outcome_; }
  /// While it has no media.
  bool is_report_due(Timestamp now) const;
  void on_reported(Timestamp now, bool ended);

  Session session;
  Timestamp last_message;
  Call* carrier = nullptr;  ///< of its media
  std::unique_ptr<Parked> parked;
  Maybe<CallId> id;        ///< from its first report
  bool is_closed = false;  ///< its last report has been made
  /// A back-to-back PBX has a call outside that may be this one's, and that is not tied to it.
  bool may_have_trunk = false;
  std::shared_ptr<SignalledCall> trunk;
  std::weak_ptr<SignalledCall> telephone;  ///< whose trunk it is
  Maybe<CallId> linked;                    ///< its trunk's, or its telephone's
  bool is_undelivered = false;             ///< its INVITE has reached only an uplink
  Maybe<Failure> alert;                    ///< that its failure has raised

 private:
  Timestamp reported_at_;
  Timestamp reported_message_;
  Maybe<Outcome> reported_outcome_;
};

}  // namespace mediatap
