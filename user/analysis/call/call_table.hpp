#pragma once

#include <memory>
#include <vector>

#include "analysis/call/call.hpp"
#include "analysis/call/call_reading.hpp"
#include "analysis/call/directory.hpp"
#include "analysis/call/meeting/meeting_tracker.hpp"
#include "analysis/call/session_table.hpp"
#include "analysis/measure/rtp/rtcp.hpp"
#include "analysis/measure/zoom/copy_finder.hpp"

namespace mediatap {

/// All calls, in the order of their starts, which is that of their events.
///
/// A new connection starts a call of its own, which is not reported until it is known whether it is
/// part of another. So no identifier ever changes. For a client's only call that takes no time.
///
/// A call that is over lies dormant until the datapath forgets it, and ticks pass it by. Only this
/// class wakes one: whenever it hands out one of its connections, or gives it another.
class CallTable {
 public:
  CallTable(const StreamOptions& options, const SessionTable& sessions, MeetingTracker& meetings,
            CallListener& listener);

  /// Null if there is none.
  CallFlow* find(const mt_flow_key& key);
  Stream* find(const mt_stream_key& key);
  /// Passes a sweep's reading on to the connection. False if there is none.
  bool read_entry(const mt_flow_key& key, const mt_flow& entry, bool removed);
  /// The connection that an RTCP datagram is about, by its ports: the media's own, or the next.
  CallFlow* find_by_rtcp_ports(mt_flow_key key);
  /// The same by the SSRCs in it, among the connections that get no reports on those ports.
  CallFlow* find_by_ssrc(const mt_record_header& header, const RtcpPacket& packet);
  /// For looking only: it wakes nothing.
  const Directory& directory() const { return directory_; }
  std::vector<const Stream*> take_gone_streams() { return directory_.take_gone_streams(); }

  CallFlow& add_flow(const mt_flow_key& key, const mt_flow_role& role, Timestamp start);
  Stream& add_stream(const mt_media_record& first, CallFlow& flow);

  /// At each tick, first: decides to which calls new connections and sessions belong.
  void start_tick(Timestamp now, Tick tick, bool has_new_sessions);
  /// Calls `visit` on each call that has connections and is not dormant.
  void for_each(auto&& visit) {
    visit_all(rtp_calls_, visit);
    visit_all(zoom_calls_, visit);
  }
  /// The same for those that can be in a meeting.
  void for_each_in_meetings(auto&& visit) { visit_all(zoom_calls_, visit); }
  /// Brings the call's measurements up to now.
  void advance(Call& call, Timestamp now, Tick tick, const SensorState& sensor);
  /// After a connection's last report.
  void close(CallFlow& flow);
  /// After the call's reports: removes its parts that are gone, and lets it lie dormant if it can.
  void tidy(Call& call, Tick tick);
  /// At each tick, last.
  void end_tick(Timestamp now, Tick tick);

 private:
  using Calls = std::vector<std::unique_ptr<Call>>;

  static void visit_all(const Calls& calls, auto&& visit) {
    for (std::size_t i = 0; i < calls.size(); ++i) {
      fetch_ahead(calls, i);
      if (!calls[i]->is_dormant && !calls[i]->media().flows().empty()) {
        visit(*calls[i]);
      }
    }
  }
  static void fetch_ahead(const Calls& calls, std::size_t index);
  void wake(Call& call) const;
  void merge(Call& newcomer, Call& into);
  /// Makes a connection that is active at `time` part of the call that signalling has set up for
  /// it. Returns whether there is one.
  bool tie_to_session(CallFlow& flow, Timestamp time, Timestamp now);
  void add_leg(Call& newcomer, Call& carrier);
  /// The same for all that have none, or whose session has ended.
  void tie_to_sessions(Timestamp now);
  void place(Call& newcomer, Timestamp now, bool last);

  const StreamOptions& options_;
  const SessionTable& sessions_;
  MeetingTracker& meetings_;
  CallListener& listener_;
  Directory directory_;
  CopyFinder copies_;
  Calls rtp_calls_;
  Calls zoom_calls_;
  std::vector<Call*> newcomers_;
  Timestamp last_report_;
  Timestamp last_new_stream_;
};

}  // namespace mediatap
