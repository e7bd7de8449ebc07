#pragma once

#include <map>
#include <set>
#include <string>

#include "output/call_sample.hpp"

namespace mediatap {

/// The present state of all calls, as the events tell it.
class CallBoard final : public EventSink {
 public:
  struct Call {
    std::string app;
    std::set<Address> clients;
    Address server;
    bool has_media = false;
    std::set<std::string> codecs;
    Timestamp last_seen;
    std::map<Timestamp, CallSample> history;
    std::map<std::string, std::string> streams;  ///< a line for each, by its name
    std::map<std::string, std::string> alerts;   ///< those that are on, likewise
    Count alerts_so_far = 0;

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
  const Maybe<StatsEvent>& stats() const { return stats_; }

 private:
  void add(Timestamp time, const StreamEvent& event);
  void add(Timestamp time, const FlowEvent& event);
  void add(Timestamp time, const MeetingEvent& event);
  void add(Timestamp time, const AlertEvent& event);
  void add(Timestamp time, const StreamingEvent& event);
  void add(Timestamp /*time*/, const StatsEvent& event) { stats_ = event; }
  void add(Timestamp /*time*/, const auto& /*event*/) {}
  Call& touch(Timestamp time, Text meeting_id, const Address& client, const Address& server);

  Timestamp now_;
  Timestamp last_pruned_;
  std::map<std::string, Call> calls_;
  std::map<std::string, Video> videos_;
  Maybe<StatsEvent> stats_;
};

}  // namespace mediatap
