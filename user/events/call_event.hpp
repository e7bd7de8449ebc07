#pragma once

#include <algorithm>
#include <vector>

#include "events/flow_event.hpp"
#include "events/sip_fields.hpp"
#include "events/site_events.hpp"

namespace mediatap {

/// One local client's part in one conversation. All figures run from its start.
struct CallEvent {
  struct Loss {
    Count packets = 0;
    Maybe<Count> lost;
    Maybe<Count> lost_beyond;
  };
  struct Mark {
    Maybe<Count> dscp;
    Maybe<Count> changed_to;
  };

  bool ended = false;
  Text call_id;
  Connection connection;  ///< the main one: that with the voice
  Text app;
  Text service;
  Text meeting_id;
  Timestamp start_time;
  double duration_s = 0;
  Text verdict;
  Text problem;
  Text side;
  Text direction;
  Text summary;
  std::vector<Text> blind_spots;
  double troubled_time_s = 0;
  Maybe<double> loss_percent;
  Maybe<double> mos;
  Maybe<double> rtt_server_ms;
  Maybe<double> rtt_client_ms;
  Loss up;
  Loss down;
  Text client_name;
  SipFields sip;
  Text incident_id;
  CauseFields cause;
  Mark up_mark;
  Mark down_mark;
  Maybe<Count> other_calls_troubled;
  Maybe<Count> other_calls_fine;
  Text coverage;
  Maybe<double> unusable_time_s;
  Text place;
  Text dropped_by;
  Text uplink;
  Text previous_uplink;
  std::vector<Text> linked_call_ids;
  std::vector<Text> findings;
  Text troubled_spans;
  std::vector<Text> incident_ids;

  /// What a list shows: the verdict, unless it is `good` only because there was nothing to judge.
  Text standing() const {
    if (verdict != "good") {
      return verdict;
    }
    if (sip.has_failed()) {
      return "unconnected";
    }
    // Events from before `coverage` say it by their blind spots.
    const bool has_no_media = std::ranges::any_of(
        blind_spots, [](Text one) { return one == "media" || one == "media_path"; });
    return coverage == "none" || has_no_media ? "unmeasured" : verdict;
  }

  static void fields(auto& e, auto&& field) {
    field("call_id", e.call_id, "The same for the same capture, and for no other call.");
    Connection::fields(e.connection, field);
    field("app", e.app, "`zoom` or `rtp`: how the packets are read.");
    field("service", e.service,
          "`zoom`, `teams`, `meet`, `webex`, `whatsapp`, `discord`, `signal`, `telegram`, `sip` or "
          "`rtsp`; "
          "else `webrtc`, or `rtp`.");
    field("meeting_id", e.meeting_id, "Zoom: the meeting.");
    field("start_time", e.start_time, "The call's first packet.");
    field("duration_s", e.duration_s, "From then to its latest.");
    field("verdict", e.verdict,
          "`good`: nobody would complain. `poor`: people noticed. `bad`: they could not talk for "
          "a part of it.");
    field("problem", e.problem, "Unless it is good: the main cause, named as in `alert`.");
    field("side", e.side, "Its side: `lan`, `wan` or `unknown`.");
    field("direction", e.direction, "Its direction, where the evidence has one.");
    field("summary", e.summary,
          "One sentence for a ticket. It holds an address only for an ACK that went astray.");
    field("blind_spots", e.blind_spots, "What the monitor could not see of this call.");
    field("troubled_time_s", e.troubled_time_s,
          "The seconds with a problem, each counted once however many streams suffered.");
    field("loss_percent", e.loss_percent, "If the main cause is loss: its mean while it lasted.");
    field("mos", e.mos, "Voice quality in the worse direction, capped by the verdict.");
    field("rtt_server_ms", e.rtt_server_ms, "From the monitor to the far end and back.");
    field("rtt_client_ms", e.rtt_client_ms, "From the monitor to the client and back.");
    field("up_packets", e.up.packets, "Packets from the client by which loss shows.");
    field("up_packets_lost", e.up.lost,
          "Lost between the client and the monitor, less those that only the capture missed.");
    field("up_packets_lost_beyond", e.up.lost_beyond, "Lost between the monitor and the far end.");
    field("down_packets", e.down.packets, "Packets to the client by which loss shows.");
    field("down_packets_lost", e.down.lost,
          "Lost between the far end and the monitor, less those that only the capture missed.");
    field("down_packets_lost_beyond", e.down.lost_beyond,
          "Lost between the monitor and the client.");
    field("client_name", e.client_name, "From `--names`: the client's name as the call began.");
    SipFields::fields(e.sip, field);
    field("incident_id", e.incident_id, "The latest incident that hit it.");
    CauseFields::fields(e.cause, field);
    field("up_dscp", e.up_mark.dscp, "The priority mark of most packets from the client.");
    field("up_dscp_changed_to", e.up_mark.changed_to,
          "Their mark at a second watched link, if it differs.");
    field("down_dscp", e.down_mark.dscp, "The priority mark of most packets to the client.");
    field("down_dscp_changed_to", e.down_mark.changed_to,
          "Their mark at a second watched link, if it differs.");
    field("other_calls_troubled", e.other_calls_troubled,
          "The most other calls that had a problem on the same side while this one did.");
    field("other_calls_fine", e.other_calls_fine, "The calls that had none at that moment.");
    field("coverage", e.coverage,
          "`full`: both directions were measured, with their loss beyond the monitor. `none`: no "
          "media was. Otherwise `partial`.");
    field("unusable_time_s", e.unusable_time_s,
          "Of the troubled seconds, those in which people could not talk.");
    field("place", e.place,
          "Where the main cause lies, if the evidence is finer than its side: `pbx`, `gateway`, "
          "`provider`, `beyond_provider` or `tunnel`.");
    field("dropped_by", e.dropped_by, "In the gateway, if its counters tell: `queue` or `rule`.");
    field("uplink", e.uplink, "With `--wan`: the link that it took last.");
    field("previous_uplink", e.previous_uplink, "The link from which it has failed over.");
    field("linked_call_ids", e.linked_call_ids, "The calls on the other side of a local PBX.");
    field("top_talker_name", e.cause.top_talker_name, "From `--names`: the top talker's name.");
    field("asserted_caller", e.sip.asserted_caller,
          "With `--identities`: the user part of P-Asserted-Identity.");
    field("drop_reason", e.sip.drop_reason,
          "If signalling ended an answered call: a session refresh got `no_response`, or the peer "
          "had "
          "`forgotten` the call, or the BYE told of a `timeout`.");
    field("sip_ladder", e.sip.ladder,
          "The messages on each hop, as SECONDS FROM TO NAME, then any SDP as ADDRESS PORT CODEC "
          "DIRECTION, and any phrase in double quotes. A gap is SECONDS left_out COUNT.");
    field("findings", e.findings,
          "All that was wrong, the main cause first, each as PROBLEM SIDE DIRECTION PLACE FIGURE "
          "SECONDS, with a dash for what is not known. `queueing` is jitter measured as a wait.");
    field("troubled_spans", e.troubled_spans,
          "When, unless that was all through: the first and last second of each span, counted from "
          "that of `start_time`. Troubles less than 5 minutes apart are one span.");
    field("incident_ids", e.incident_ids, "The last 32 incidents that hit it, however lightly.");
  }
};

}  // namespace mediatap
