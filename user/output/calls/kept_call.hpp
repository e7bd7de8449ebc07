#pragma once

#include <string>
#include <tuple>
#include <vector>

#include "events/call_event.hpp"
#include "output/calls/shaper_commands.hpp"

namespace mediatap {

/// A SIP call with nothing new to say has an event only every half hour.
inline constexpr Duration kLongestQuiet = 31min;

/// What the views show of a `call` event, with its own copy of the text.
struct KeptCall {
  explicit KeptCall(const CallEvent& event);

  /// "Zoom call between 10.0.0.1 and 170.114.0.1".
  std::string title() const;
  /// "WhatsApp", "RTP".
  std::string service_title() const;
  bool is_good() const { return verdict == "good"; }
  /// Higher is worse.
  std::tuple<int, double, double> rank() const {
    return {(verdict == "bad" ? 1 : 0) + (is_good() ? 0 : 1), unusable_time_s, troubled_time_s};
  }
  /// What the monitor could not see, in words.
  std::string blind_spot_words() const;

  Endpoint client;
  Endpoint server;
  std::string service;
  std::string meeting_id;
  std::string verdict;
  std::string standing;  ///< see CallEvent
  std::string summary;
  std::string problem;
  std::string side;
  std::string direction;
  std::string client_name;
  std::vector<std::string> blind_spots;
  Timestamp start;
  Timestamp end;
  double troubled_time_s;
  double unusable_time_s;
  Maybe<double> mos;
  Maybe<double> lan_rtt_ms;
  Maybe<double> wan_rtt_ms;
  CallEvent::Loss up;
  CallEvent::Loss down;
  std::string sip_call_id;
  std::string caller;
  std::string callee;
  std::vector<std::string> sip_messages;
  /// Sentences on its signalling, its cause, its marks and the other calls.
  std::vector<std::string> facts;
  std::string place;
  std::string uplink;
  std::vector<Commands> commands;
  std::vector<std::string> sip_ladder;
  std::string asserted_caller;
  Maybe<Count> sip_status;
  std::vector<std::string> findings;
  std::vector<std::string> incident_ids;
  bool has_pbx;
  std::string cause;
  std::string congested_direction;
  Maybe<double> ceiling_bps;
};

}  // namespace mediatap
