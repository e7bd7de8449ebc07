#pragma once

#include "events/flow_event.hpp"

namespace mediatap {

/// The evidence is as it stood at the start, or at its worst for an end.
struct AlertEvent {
  Text state;
  Text problem;
  Text side;
  Connection connection;  ///< the one that shows the problem most
  Text app;
  Text meeting_id;
  Text call_id;
  Text service;
  Text direction;
  Maybe<bool> beyond_monitor;
  Maybe<double> loss_percent;
  Maybe<Count> packets_lost;
  Maybe<double> rtt_ms;
  Maybe<double> jitter_ms;
  Maybe<double> stall_time_s;
  Maybe<double> late_percent;
  Maybe<double> outage_time_s;
  Maybe<bool> withdrawn;
  Text scope;
  Maybe<Count> clients_affected;
  Maybe<double> duration_s;
  Maybe<Timestamp> onset_time;
  Maybe<double> queue_delay_ms;
  Text place;
  Text dropped_by;
  Text uplink;
  Maybe<Count> sip_status;
  Text sip_outcome;
  Text drop_reason;

  static void fields(auto& e, auto&& field) {
    field("state", e.state, "`start` or `end`.");
    field("problem", e.problem, "`loss`, `latency`, `jitter`, `stall`, `outage` or `one_way`.");
    field("side", e.side, "`lan`: between the client and the monitor. `wan`. Or `unknown`.");
    Connection::fields(e.connection, field);
    field("app", e.app, "`zoom` or `rtp`.");
    field("meeting_id", e.meeting_id, "Zoom: the meeting.");
    field("direction", e.direction, "`up` or `down`, where the evidence has one.");
    field(
        "beyond_monitor", e.beyond_monitor,
        "Loss and outages: true if the packets passed the monitor, and the receiver missed them.");
    field("loss_percent", e.loss_percent, "Loss over the last 3 s.");
    field("packets_lost", e.packets_lost, "The packets behind that share.");
    field("rtt_ms", e.rtt_ms, "The second's lowest round trip to this side.");
    field("jitter_ms", e.jitter_ms, "The jitter that arose on this side.");
    field("stall_time_s", e.stall_time_s, "One stream's stalls that ended in the last 3 s.");
    field("scope", e.scope,
          "Whether `one`, `several` or `all` of the meeting's local clients suffer.");
    field("clients_affected", e.clients_affected, "How many do.");
    field("duration_s", e.duration_s, "At the end: the time since the start.");
    field("call_id", e.call_id, "The call.");
    field("late_percent", e.late_percent,
          "Jitter: packets too late for the buffer in the last 3 s.");
    field("outage_time_s", e.outage_time_s, "Outage and one-way media: how long it has lasted.");
    field("withdrawn", e.withdrawn,
          "True at the end if the receivers turned out to have had the packets.");
    field("service", e.service, "The call's service.");
    field("onset_time", e.onset_time,
          "The start of the first second that the evidence covers. A report tells of it later.");
    field("queue_delay_ms", e.queue_delay_ms,
          "Jitter: how long packets waited, where that is the evidence. `jitter_ms` repeats it.");
    field("place", e.place, "As in `call`. Probes need some seconds, so a start may lack it.");
    field("dropped_by", e.dropped_by, "As in `call`.");
    field("uplink", e.uplink, "With `--wan`: the link that the call takes.");
    field("sip_status", e.sip_status, "For a call that failed or was dropped: as in `call`.");
    field("sip_outcome", e.sip_outcome, "The same. Only such alerts have it.");
    field("drop_reason", e.drop_reason, "The same.");
  }
};

}  // namespace mediatap
