/// The events that tell of trouble.
#pragma once

#include "analysis/call/phone_table.hpp"
#include "analysis/call/signalled_call.hpp"
#include "analysis/verdict/troubled_spans.hpp"
#include "analysis/verdict/verdict.hpp"
#include "events/event.hpp"

namespace mediatap {

/// All that a `call` event is made of.
struct CallReport {
  const CallIdentity& identity;
  const CallTotals& totals;
  const Verdict& verdict;
  const SignalledCall* sip_call = nullptr;
  bool with_identities = false;  ///< name the caller and the callee
  bool ended = false;
  UplinkNames uplinks;
  std::vector<Text> linked_call_ids;
  std::span<const TroubledSpans::Span> troubled_spans;
  std::vector<Text> incident_ids;
};

void publish_call(EventSink& sink, Timestamp now, const CallReport& call);
/// `from`: the start of the trace's first second.
void publish_evidence(EventSink& sink, Timestamp now, Text call_id, const Trace& trace,
                      Timestamp from, Placement placement);
/// `meeting_clients`: how many local clients the call's meeting has.
void publish_alert(EventSink& sink, Timestamp now, const AlertBoard::Change& change,
                   const CallIdentity& call, Placement placement, Count meeting_clients,
                   Text uplink);
/// The start of the alert of a call that has failed or been dropped, or its end.
void publish_failure(EventSink& sink, Timestamp now, const CallReport& call, bool ends);
void publish_registration(EventSink& sink, Timestamp now, const Phone& phone, bool with_identities);
void publish_incident(EventSink& sink, Timestamp now, const Incident& incident,
                      UplinkNames uplinks);

}  // namespace mediatap
