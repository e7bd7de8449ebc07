#pragma once

#include <map>
#include <memory>
#include <vector>

#include "analysis/call/call_flow.hpp"
#include "analysis/call/meeting/meeting.hpp"
#include "mediatap/key_map.hpp"

namespace mediatap {

/// Groups flows into meetings as they appear (section 4.3 of the Zoom paper).
///
/// Every flow with media starts as a meeting of its own. Meetings merge when they share a stream,
/// or when their flows come from one machine. The paper takes one address for one machine; here an
/// address is only a candidate, because a NAT hides many and a client goes from meeting to meeting.
class MeetingTracker {
 public:
  using Meetings = std::vector<std::shared_ptr<Meeting>>;

  /// For a new stream, and again at each tick.
  void update(CallFlow& flow, const Track& track);
  /// The two flows carry copies of one stream.
  static void join(CallFlow& a, CallFlow& b);
  /// After the flow's last event.
  void leave(CallFlow& flow);
  /// Puts a flow without media, such as the control connection, into its neighbours' meeting.
  static void adopt(CallFlow& flow);

  /// Once a second, before any event that names a meeting. `last`: no more packets will come.
  /// Returns those that have news.
  Meetings group(Timestamp now, bool last);
  /// Ends and returns the meetings whose flows have all left.
  Meetings take_finished();

 private:
  using Flows = std::vector<CallFlow*>;

  static void group_machines(const Flows& flows, Timestamp now, bool last);
  static bool shares_a_stream(CallFlow& a, CallFlow& b);
  static bool may_be_one_machine(CallFlow& a, CallFlow& b);
  static bool rules_out_one_machine(CallFlow& a, CallFlow& b);

  /// Ordered, because the order of merges shows in the events of the meetings that go.
  std::map<mt_address, Flows, KeyLess> by_client_;
  Meetings meetings_;  // oldest first
  std::uint64_t count_ = 0;
};

}  // namespace mediatap
