#pragma once

#include <array>

#include "events/field_types.hpp"

namespace mediatap {

inline constexpr auto kSipOutcomes =
    std::to_array<Text>({"answered", "busy", "declined", "cancelled", "missed", "rejected",
                         "server_error", "no_response", "unacknowledged", "unknown"});

/// Such a call may have failed before any telephone rang, as a scanner's do.
constexpr bool may_reach_nobody(Text outcome) {
  return outcome == "no_response" || outcome == "rejected" || outcome == "server_error" ||
         outcome == "missed";
}

/// What SIP says of a call.
struct SipFields {
  Text call_id;
  Text caller;
  Text callee;
  Text caller_side;
  Maybe<Count> status;
  Text outcome;
  Maybe<double> ring_time_s;
  Maybe<double> answer_time_s;
  Maybe<double> hold_time_s;
  Text hung_up_by;
  Maybe<bool> transferred;
  std::vector<Text> messages;
  // A call lists these among its last fields.
  Text asserted_caller;
  Text drop_reason;
  std::vector<Text> ladder;

  bool has_failed() const {
    return !outcome.empty() && outcome != "answered" && outcome != "unknown";
  }
  bool reached_nobody() const { return may_reach_nobody(outcome) && !ring_time_s; }

  static void fields(auto& e, auto&& field) {
    field("sip_call_id", e.call_id, "SIP: the Call-ID.");
    field("caller", e.caller, "With `--identities`: the user part of From.");
    field("callee", e.callee, "The same of To.");
    field("caller_side", e.caller_side, "Where the call came from: `lan`, `wan` or `unknown`.");
    field("sip_status", e.status, "The final answer to the INVITE, after any retry.");
    field("sip_outcome", e.outcome,
          "`answered`, `busy`, `declined`, `cancelled`, `missed` or `rejected`; the faults "
          "`server_error`, `no_response` and `unacknowledged`; or `unknown`.");
    field("ring_time_s", e.ring_time_s, "From the first INVITE to ringing or early media.");
    field("answer_time_s", e.answer_time_s, "From the first INVITE to the answer.");
    field("hold_time_s", e.hold_time_s, "How long the call was on hold.");
    field("hung_up_by", e.hung_up_by, "`caller` or `callee`.");
    field("transferred", e.transferred, "True if a transfer was accepted.");
    field("sip_messages", e.messages,
          "The first and last messages, as SECONDS:SENDER:NAME, such as `0.012:callee:180`.");
  }
};

}  // namespace mediatap
