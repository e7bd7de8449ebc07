#include "analysis/publish/advice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "events/summary.hpp"

namespace mediatap {
namespace {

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

std::string mark_words(const CallEvent::Mark& mark) {
  if (mark.changed_to) {
    return fmt::format(", and the call's priority mark was changed from DSCP {} to {}",
                       mark.dscp.value_or(0), *mark.changed_to);
  }
  return mark.dscp == 0U ? ", and the call had no priority mark that way" : "";
}

}  // namespace

std::string congestion_advice(const Congestion& congestion, Place place,
                              const CallEvent::Mark& mark) {
  const Text link = congestion.direction == Direction::kUp ? "uplink" : "downlink";
  if (congestion.is_policed) {
    return fmt::format(
        "; the cause is a policer, which drops packets while one client puts {} on the {}; limit "
        "that client, or shape the {} to below the rate that the provider allows",
        rate_words(congestion.top_talker_bps), link, link);
  }
  const std::string talker =
      congestion.top_talker
          ? fmt::format(" and one client using {}{}", rate_words(congestion.top_talker_bps),
                        congestion.top_talker_streams ? " for streaming video" : "")
          : "";
  if (place == Place::kGateway) {
    return fmt::format(
        "; the cause is congestion, with the gateway's own queue for the {} full at {}{}{}; change "
        "that queue to a short one with fair queueing",
        link, rate_words(congestion.ceiling_bps), talker, mark_words(mark));
  }
  return fmt::format(
      "; the cause is congestion, with the {0} full at {1}{2}{3}; shape the {0} to about {4}, with "
      "fair queueing",
      link, rate_words(congestion.ceiling_bps), talker, mark_words(mark),
      rate_words(kShapedShare * congestion.ceiling_bps));
}

std::string place_advice(Place place, Dropper dropper) {
  if (dropper != Dropper::kUnknown) {
    return dropper == Dropper::kQueue
               ? "; its queue dropped the packets, so change that queue"
               : "; no queue dropped the packets, so check its firewall rules and its routes";
  }
  return place != Place::kNone ? fmt::format("; {}", traits_of(place).advice) : "";
}

std::string scope_advice(const Incident& incident) {
  if (incident.place != Place::kNone && incident.place != Place::kBeyondProvider) {
    return place_advice(incident.place);
  }
  if (incident.place == Place::kBeyondProvider && incident.scope.name != "server") {
    return "; the uplink itself was sound, so ask its provider about the route onward";
  }
  const auto* advice = std::ranges::find_if(kAdvice, [&](const Advice& one) {
    return one.scope == incident.scope.name && one.side == name_of(incident.side) &&
           one.is_ambiguous == incident.scope.is_ambiguous;
  });
  return advice != kAdvice.end() ? fmt::format(", {}; {}", advice->who, advice->step)
                                 : ", with no network or service in common";
}

}  // namespace mediatap
