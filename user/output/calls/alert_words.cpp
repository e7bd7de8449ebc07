#include "output/calls/alert_words.hpp"

#include <fmt/core.h>

#include "events/place.hpp"

namespace mediatap {
namespace {

Text side_words(Text side) {
  if (side == "lan") {
    return "in the LAN";
  }
  return side == "wan" ? "in the WAN" : "on an unknown side";
}

std::string trouble_words(const AlertEvent& alert) {
  if (!alert.sip_outcome.empty()) {
    return alert.drop_reason.empty() ? "the call failed" : "the call was dropped";
  }
  return alert.problem == "loss" ? fmt::format("packet loss{}", way_words(alert.direction))
                                 : problem_words(complaint_of(alert));
}

}  // namespace

Complaint complaint_of(const AlertEvent& alert) {
  return {alert.problem,
          alert.side,
          alert.direction,
          alert.loss_percent.value_or(alert.rtt_ms.value_or(alert.jitter_ms.value_or(0))),
          alert.duration_s.value_or(0),
          alert.queue_delay_ms.has_value(),
          alert.place};
}

/// Loss goes without its figure, which is that of 3 s and would contradict the call's mean.
std::string alert_words(const AlertEvent& alert) {
  std::string words =
      fmt::format("{}: {}, {}", alert.connection.client.ip.to_string(), trouble_words(alert),
                  place_named(alert.place) != nullptr ? place_words(alert.side, alert.place)
                                                      : side_words(alert.side));
  if (alert.scope == "all" || alert.scope == "several") {
    words += fmt::format(" ({} local clients suffer)", alert.scope);
  }
  return alert.withdrawn == true ? words + "; withdrawn, since the receivers had the packets"
                                 : words;
}

}  // namespace mediatap
