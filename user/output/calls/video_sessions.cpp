#include "output/calls/video_sessions.hpp"

#include <fmt/core.h>

#include "events/summary.hpp"
#include "output/text/readable.hpp"

namespace mediatap {

void VideoSessions::add(Timestamp time, const StreamingEvent& event) {
  if (event.verdict != "video") {
    return;
  }
  const auto& [client, server, transport, id] = event.connection;
  Session& session =
      sessions_[client.ip]
          .try_emplace({client.port, server}, Session{server, std::string(transport), time})
          .first->second;
  session.duration_s = event.duration_s;
  session.bytes = event.down_payload_bytes;
  session.rate_bps = event.down_payload_bitrate_bps;
  session.segments = event.segments;
}

std::string VideoSessions::text() const {
  std::string out;
  for (const auto& [client, sessions] : sessions_) {
    out += fmt::format("\nVideo to {}\n", client.to_string());
    for (const auto& [key, session] : sessions) {
      out += fmt::format("  {} UTC  {}, {:.1f} MB in {} segments, {}, from {} ({})\n",
                         readable_time(session.judged), readable_duration(session.duration_s),
                         static_cast<double>(session.bytes) / 1e6, session.segments,
                         rate_words(session.rate_bps), session.server.to_string(),
                         session.transport == "udp" ? "UDP" : "TCP");
    }
  }
  return out;
}

}  // namespace mediatap
