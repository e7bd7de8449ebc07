#include "events/advice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "events/summary.hpp"

namespace mediatap {
namespace {

/// A shaper must be the narrowest point, so that the queue forms where it can be managed.
constexpr double kShapedShare = 0.9;

struct Advice {
  Text scope;
  Text side;
  bool is_ambiguous;
  Text who;
  Text step;
};

constexpr auto kAdvice = std::to_array<Advice>({
    {"link", "wan", false, "across the whole link", "check the uplink, and ring its provider"},
    {"link", "wan", true,
     "all to one far network, so that the link and the server cannot be told apart",
     "try a call to another service, to see which it is"},
    {"link", "lan", false, "across the whole local network",
     "check the gateway's LAN port and the switch behind it"},
    {"server", "wan", false, "all to one far network or service, while others were spared",
     "check that service's status, or ring its operator"},
    {"subnet", "lan", false, "all from one subnet, while others were spared",
     "check that subnet's switch or access point"},
    {"subnet", "lan", true, "all from one subnet, which was the only one with calls",
     "check that subnet's switch or access point, and then the gateway's LAN port"},
    {"subnet", "wan", false, "all from one subnet, while others were spared",
     "check that subnet's route and its rate limits"},
});

Text link_words(const CauseFields& cause) {
  return cause.direction == "up" ? "uplink" : "downlink";
}

std::string congestion_words(const CauseFields& cause) {
  std::string words = fmt::format("; the cause is congestion, with the {} full at {}",
                                  link_words(cause), rate_words(cause.ceiling_bps.value_or(0)));
  if (cause.top_talker_bps) {
    words += fmt::format(" and one client using {}{}", rate_words(cause.top_talker_bps),
                         cause.top_talker_streams == true ? " for streaming video" : "");
  }
  return words;
}

std::string shaping_words(const CauseFields& cause) {
  return fmt::format("; shape the {} to about {}, with fair queueing", link_words(cause),
                     rate_words(kShapedShare * cause.ceiling_bps.value_or(0)));
}

std::string mark_words(const CallEvent::Mark& mark) {
  if (mark.changed_to) {
    return fmt::format(", and the call's priority mark was changed from DSCP {} to {}",
                       mark.dscp.value_or(0), *mark.changed_to);
  }
  return mark.dscp == 0U ? ", and the call had no priority mark that way" : "";
}

/// Who was hit, and the next step.
std::string scope_words(const IncidentEvent& incident, bool is_ambiguous) {
  const auto* advice = std::ranges::find_if(kAdvice, [&](const Advice& one) {
    return one.scope == incident.scope && one.side == incident.side &&
           one.is_ambiguous == is_ambiguous;
  });
  return advice != kAdvice.end() ? fmt::format(", {}; {}", advice->who, advice->step)
                                 : ", with no network or service in common";
}

Text trouble_words(Text problem) {
  constexpr auto kWords = std::to_array<std::pair<Text, Text>>({{"loss", "packet loss"},
                                                                {"latency", "a long round trip"},
                                                                {"stall", "stalled media"},
                                                                {"outage", "an outage"},
                                                                {"one_way", "one-way media"}});
  const auto* found = std::ranges::find(kWords, problem, &std::pair<Text, Text>::first);
  return found != kWords.end() ? found->second : problem;
}

}  // namespace

std::string incident_summary(const IncidentEvent& incident, bool is_ambiguous) {
  return fmt::format("{} calls had {} {}{}.", incident.calls_affected,
                     trouble_words(incident.problem), place_words(incident.side),
                     incident.cause.name.empty()
                         ? scope_words(incident, is_ambiguous)
                         : congestion_words(incident.cause) + shaping_words(incident.cause));
}

std::string advice_for(const CallEvent& call, const IncidentEvent* incident, bool is_ambiguous) {
  if (const CauseFields& cause = call.cause; !cause.name.empty()) {
    return congestion_words(cause) +
           mark_words(cause.direction == "up" ? call.up_mark : call.down_mark) +
           shaping_words(cause);
  }
  if (incident == nullptr || !incident->cause.name.empty()) {
    return {};
  }
  return fmt::format("; it was one of {} calls{}", incident->calls_affected,
                     scope_words(*incident, is_ambiguous));
}

}  // namespace mediatap
