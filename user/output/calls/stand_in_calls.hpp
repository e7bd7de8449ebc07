#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "events/event.hpp"

namespace mediatap {

/// Supplies the `call` events that a log lacks, so that the views need to know only those.
///
/// Release 0.1.0 wrote neither them nor `call_id`. A later log lacks them where it starts in
/// mid-call, or was filtered. A stand-in's verdict says no more than the log's alerts did.
class StandInCalls final : public EventSink {
 public:
  explicit StandInCalls(EventSink& next) : next_(next) {}

  void write(Timestamp time, const Event& event) override;
  void finish() override;

 private:
  struct Alert {
    std::string problem;
    std::string side;
    std::string direction;
    double figure = 0;
    Timestamp start;
    Maybe<Timestamp> end;
  };

  struct Totals {
    CallEvent::Loss up;
    CallEvent::Loss down;
    Count bytes = 0;
  };

  struct Call {
    std::string id;
    bool is_told = false;     ///< the log has its own events for it
    bool awaits_end = false;  ///< and the last of those is still to come
    bool is_call = false;
    bool is_readable = false;
    Endpoint client;
    Endpoint server;
    std::string transport;
    std::string community_id;
    std::string app;
    std::string service;
    std::string meeting_id;
    Timestamp start;
    double duration_s = 0;
    Timestamp last_event;
    Timestamp next_event;
    std::map<std::string, Totals> open;  ///< by connection
    Totals ended;
    Count busiest = 0;
    Maybe<double> rtt_server_ms;
    Maybe<double> rtt_client_ms;
    Maybe<double> mos;
    std::vector<Alert> alerts;
  };

  /// What names a call in any event.
  struct Clues {
    Text call_id;
    Connection connection;
    Text app;
    Text meeting_id;
    Timestamp start;
  };

  Call& call_of(const Clues& clues, Timestamp time);
  Call* find_old(const Clues& clues);
  Call* add(Timestamp time, StreamEvent& event);
  Call* add(Timestamp time, FlowEvent& event);
  Call* add(Timestamp time, AlertEvent& event);
  Call* add(Timestamp time, const CallEvent& event);
  Call* add(Timestamp time, const MeetingEvent& event);
  Call* add(Timestamp /*time*/, const auto& /*event*/) { return nullptr; }
  void publish(Timestamp time, Call& call, bool ended);
  void end_old_calls(Timestamp time, bool all);

  EventSink& next_;
  std::map<std::string, Call, std::less<>> calls_;
  std::multimap<Address, Call*> old_by_client_;
  Timestamp now_;
  Timestamp last_pruned_;
};

}  // namespace mediatap
