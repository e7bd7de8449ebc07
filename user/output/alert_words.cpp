#include "output/alert_words.hpp"

#include <fmt/core.h>

#include "output/escape.hpp"
#include "output/readable.hpp"

namespace mediatap {

std::string problem_words(const AlertEvent& alert) {
  Text way;
  if (!alert.direction.empty()) {
    way = alert.direction == "up" ? " from the client" : " to the client";
  }
  if (alert.problem == "loss") {
    return fmt::format("{}% packet loss{}", readable(alert.loss_percent, 0), way);
  }
  if (alert.problem == "latency") {
    return fmt::format("a round trip of {} ms", readable(alert.rtt_ms, 0));
  }
  if (alert.problem == "jitter") {
    return fmt::format("{} ms of jitter{}", readable(alert.jitter_ms, 0), way);
  }
  if (alert.problem == "stall") {
    return fmt::format("{} s of stalled media{}", readable(alert.stall_time_s, 1), way);
  }
  return for_terminal(alert.problem);
}

Text side_words(Text side) {
  if (side == "lan") {
    return "in the LAN";
  }
  return side == "wan" ? "in the WAN" : "on an unknown side";
}

std::string alert_words(const AlertEvent& alert) {
  std::string words = fmt::format("{}: {}, {}", alert.connection.client.ip.to_string(),
                                  problem_words(alert), side_words(alert.side));
  if (alert.scope == "all" || alert.scope == "several") {
    words += fmt::format(" ({} local clients suffer)", alert.scope);
  }
  return words;
}

}  // namespace mediatap
