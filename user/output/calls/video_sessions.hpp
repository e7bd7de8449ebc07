#pragma once

#include <map>

#include "events/event.hpp"

namespace mediatap {

/// Lists the flows that were video, by client.
class VideoSessions {
 public:
  struct Session {
    Endpoint server;
    std::string transport;
    Timestamp judged;  ///< when the flow was first reported as video
    double duration_s = 0;
    Count bytes = 0;
    double rate_bps = 0;
    Count segments = 0;
  };
  /// By client, and then by connection.
  using Sessions = std::map<Address, std::map<std::pair<std::uint16_t, Endpoint>, Session>>;

  void add(Timestamp time, const StreamingEvent& event);
  const Sessions& sessions() const { return sessions_; }
  std::string text() const;

 private:
  Sessions sessions_;
};

}  // namespace mediatap
