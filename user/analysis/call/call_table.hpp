#pragma once

#include <memory>
#include <vector>

#include "analysis/call/call.hpp"
#include "analysis/signalling/session_table.hpp"

namespace mediatap {

/// All calls, in the order of their starts, which is that of their events.
///
/// A new connection starts a call of its own, which writes nothing until it is known whether it is
/// part of another. So no identifier ever changes. For a client's only call that takes no time.
class CallTable {
 public:
  CallTable(const Context& context, Directory& directory, MeetingTracker& meetings,
            const SessionTable& sessions)
      : context_(context), directory_(directory), meetings_(meetings), sessions_(sessions) {}

  CallFlow& add_flow(const mt_flow_key& key, const mt_flow_role& role, Timestamp start);
  Stream& add_stream(std::unique_ptr<Stream> stream);

  /// Makes a connection that is active at `time` part of the call that signalling has set up for
  /// it. Returns whether there is one.
  bool tie_to_session(CallFlow& flow, Timestamp time, Timestamp now);
  /// The same for all that have none, or whose session has ended.
  void tie_to_sessions(Timestamp now);

  void wake_all();
  /// At each tick, first.
  void place_newcomers(Timestamp now, bool last);
  /// Calls `visit` on each call that has connections and is not dormant.
  void for_each(auto&& visit) {
    visit_all(rtp_calls_, visit);
    visit_all(zoom_calls_, visit);
  }
  void for_each_of_zoom(auto&& visit) { visit_all(zoom_calls_, visit); }
  /// At each tick, last.
  void remove_empty();

 private:
  using Calls = std::vector<std::unique_ptr<Call>>;

  static void visit_all(const Calls& calls, auto&& visit) {
    for (std::size_t i = 0; i < calls.size(); ++i) {
      fetch_ahead(calls, i);
      if (!calls[i]->is_dormant() && !calls[i]->flows().empty()) {
        visit(*calls[i]);
      }
    }
  }
  static void fetch_ahead(const Calls& calls, std::size_t index);
  void place(Call& newcomer, Timestamp now, bool last);

  const Context& context_;
  Directory& directory_;
  MeetingTracker& meetings_;
  const SessionTable& sessions_;
  Calls rtp_calls_;
  Calls zoom_calls_;
  std::vector<Call*> newcomers_;
};

}  // namespace mediatap
