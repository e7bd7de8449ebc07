#pragma once

#include <map>
#include <string>
#include <vector>

#include "events/event.hpp"

namespace mediatap {

/// Rows that wait to be written.
struct HistoryRows {
  struct Parties {
    std::string sip_call_id;
    std::string caller;  ///< both as they are searched for
    std::string callee;
    bool reached_nobody = false;
  };
  struct Notes {
    Duration shift{};  ///< by how much the clock has been set since the call's first event
    std::int64_t streams_left_out = 0;

    bool operator==(const Notes&) const = default;
  };
  struct Call {
    std::string sensor;
    Address client;
    std::string name;
    std::string service;
    std::string verdict;
    std::string coverage;
    std::string side;
    std::string place;
    std::string uplink;
    std::string previous_uplink;
    std::string outcome;
    std::string asserted_caller;  ///< as it is searched for
    double unusable_s = 0;
    double troubled_s = 0;
    Timestamp began;
    Timestamp ended;
    Timestamp heard;
    bool is_over = false;
    std::string event;
    Parties parties;
    Notes notes;
    std::string cause;
    std::string incident;
    std::string troubled_spans;

    static Call of(Timestamp time, const CallEvent& event, Text sensor, Notes notes);
  };
  struct Detail {
    std::string call_id;
    Timestamp time;
    std::string key;
    std::string event;
  };
  struct Points {
    std::string call_id;
    std::int64_t second = 0;
    std::vector<std::uint8_t> packed;
  };
  struct Incident {
    std::string id;
    Timestamp heard;
    bool is_over = false;
    std::string event;

    static Incident of(Timestamp time, const IncidentEvent& event, Text sensor);
  };
  struct Registration {
    std::string id;
    std::string sensor;
    Timestamp time;
    std::string state;
    std::string event;
  };
  struct Load {
    Timestamp time;
    std::string sensor;
    double duration_s = 0;
    double up_bps = 0;
    double down_bps = 0;
    std::string uplink;
    std::string up_by_second;
    std::string down_by_second;
  };

  std::size_t size() const {
    return calls.size() + details.size() + points.size() + health.size() + incidents.size() +
           loads.size() + registrations.size();
  }
  void append(HistoryRows later);
  /// Gives up the oldest of the timelines first, and calls last. Returns how many rows went.
  std::size_t cut_to(std::size_t most);

  std::map<std::string, Call> calls;
  std::vector<Detail> details;
  std::vector<Points> points;
  std::vector<std::string> health;
  std::vector<Incident> incidents;
  std::vector<Load> loads;
  std::vector<Registration> registrations;
};

}  // namespace mediatap
