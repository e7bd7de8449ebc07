#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "events/event.hpp"
#include "output/video_sessions.hpp"

namespace mediatap {

/// Names the call that an event is about: its meeting, or else its two hosts.
std::string call_key(Text meeting_id, const Address& client, const Address& server);
std::string call_key(const StreamEvent& stream);

/// Sums events up by call, in words that a help desk can use.
class Digest final : public EventSink {
 public:
  struct Trouble {
    Timestamp start;
    Maybe<Timestamp> end;
    Address client;
    std::string problem;
    std::string side;
    std::string words;
  };

  struct Client {
    Maybe<double> lan_rtt_ms;
    Maybe<double> wan_rtt_ms;
    Count packets = 0;  ///< of the connections whose loss is known
    Count lost_in_lan = 0;
    Count lost_in_wan = 0;
    Count busiest_flow = 0;
  };

  struct Call {
    std::string key;
    bool zoom = false;
    bool readable = false;
    Count participants = 0;
    Count bytes = 0;
    Timestamp start = Timestamp::max();
    Timestamp end = Timestamp::min();
    Address server;
    std::map<Address, Client> clients;
    std::set<std::string> codecs;
    Maybe<double> lowest_mos;
    std::vector<Trouble> troubles;

    std::string title() const;
    /// Whether it was bad, and whose fault that was.
    std::string verdict() const;
  };

  void write(Timestamp time, const Event& event) override;

  /// In the order of their starts, without Zoom connections that carried no call.
  std::vector<const Call*> calls() const;
  /// The key under which a call went on after its meeting was merged.
  std::string current_key(std::string key) const;
  const VideoSessions& videos() const { return videos_; }
  /// All of it, for a terminal.
  std::string text() const;

 private:
  void add(Timestamp time, const StreamEvent& event);
  void add(Timestamp time, const FlowEvent& event);
  void add(Timestamp time, const MeetingEvent& event);
  void add(Timestamp time, const AlertEvent& event);
  void add(Timestamp time, const StreamingEvent& event) { videos_.add(time, event); }
  void add(Timestamp /*time*/, const auto& /*event*/) {}
  Call& call_of(const std::string& key);

  VideoSessions videos_;
  std::map<std::string, Call> calls_;
  std::map<std::string, std::string> merged_into_;
};

}  // namespace mediatap
