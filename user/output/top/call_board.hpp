#pragma once

#include <map>
#include <set>
#include <string>

#include "output/calls/call_sample.hpp"
#include "output/calls/incident_list.hpp"
#include "output/calls/kept_call.hpp"

namespace mediatap {

/// The present state of all calls, as the events tell it.
class CallBoard final : public EventSink {
 public:
  struct Call {
    Maybe<KeptCall> latest;  ///< empty until its first event
    bool has_ended = false;
    std::set<std::string> codecs;
    Timestamp last_seen;
    std::map<Timestamp, CallSample> history;
    std::map<std::string, std::string> streams;  ///< a line for each, by its name
    std::map<std::string, std::string> alerts;   ///< those that are on, likewise

    /// The last few reports together, since one may hold no round trip.
    CallSample recent() const;
  };

  struct Video {
    std::string line;
    Maybe<Timestamp> ended;
  };

  void write(Timestamp time, const Event& event) override;

  Timestamp now() const { return now_; }
  const std::map<std::string, Call>& calls() const { return calls_; }
  const std::map<std::string, Video>& videos() const { return videos_; }
  const IncidentList& incidents() const { return incidents_; }
  const Maybe<StatsEvent>& stats() const { return stats_; }

 private:
  void add(Timestamp time, const StreamEvent& event);
  void add(Timestamp time, const FlowEvent& event);
  void add(Timestamp time, const CallEvent& event);
  void add(Timestamp time, const AlertEvent& event);
  void add(Timestamp time, const StreamingEvent& event);
  void add(Timestamp time, const IncidentEvent& event) { incidents_.add(time, event); }
  void add(Timestamp /*time*/, const StatsEvent& event) { stats_ = event; }
  void add(Timestamp /*time*/, const auto& /*event*/) {}
  void follow_step(Duration step);
  Call& touch(Timestamp time, Text call_id);

  Timestamp now_;
  Timestamp last_pruned_;
  std::map<std::string, Call> calls_;
  std::map<std::string, Video> videos_;
  IncidentList incidents_;
  Maybe<StatsEvent> stats_;
};

}  // namespace mediatap
