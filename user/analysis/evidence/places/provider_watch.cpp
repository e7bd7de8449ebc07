#include "analysis/evidence/places/provider_watch.hpp"

#include <bit>

namespace mediatap {
namespace {

constexpr Duration kReach = kReportReachS * 1s;
/// Where so many probes would have been lost, to lose one or none is chance once in a hundred.
constexpr double kEnoughExpected = 7;
constexpr int kFewestLost = 3;
constexpr int kFewestProbes = 10;
/// A probe counts as lost only after this long.
constexpr int kTimeoutS = 2;
constexpr Duration kLeastRise = 100ms;

bool is_clean(const HopLog& hop, const ProbeCount& count) {
  return count.sent >= kFewestProbes && 50 * count.lost <= count.sent &&
         hop.rise_of(count.lowest) < kLeastRise / 4;
}

}  // namespace

/// A router may be slow to answer, so a later hop must be as late. Probes with another mark may
/// wait in another queue.
void ProviderWatch::weigh_probes(const CallReading& call, Symptoms& symptoms) {
  const Uplink* uplink = call.gateway->uplink;
  if (uplink == nullptr || call.round_trips[Side::kWan].latest || call.is_in_tunnel ||
      uplink->probe_dscp() != call.gateway->dscp ||
      call.now - call.ways[Direction::kUp].sender.last_media() > 2s) {
    return;
  }
  const ProbeCount& router = uplink->first_router().latest();
  const ProbeCount& later = uplink->later_hop().latest();
  if (!router.has_answers() || !later.has_answers()) {
    return;
  }
  const Duration rise = std::min(uplink->first_router().rise_of(router.lowest),
                                 uplink->later_hop().rise_of(later.lowest));
  const double ms = rise >= kLeastRise ? to_ms(uplink->later_hop().floor() + rise) : 0;
  if (symptoms.measure(Problem::kLatency, Side::kWan, ms)) {
    last_slow_ = call.now;
    symptoms.add(Symptom{.problem = Problem::kLatency, .side = Side::kWan, .value = ms});
  }
}

void ProviderWatch::place(const CallReading& call, Symptoms& symptoms) {
  const GatewayReading& gateway = *call.gateway;
  const Uplink* uplink = gateway.uplink;
  if (uplink == nullptr) {
    return;
  }
  if (uplink->queue_kind() != QueueCounters::Kind::kFair &&
      uplink->queue_wait() >= kLeastRise / 2) {
    last_backlog_ = call.now;
  }
  const Timestamp last_up = call.ways[Direction::kUp].sender.last_media();
  const Timestamp last_down = call.ways[Direction::kDown].sender.last_heard();
  if (call.now - uplink->last_down() <= 1500ms && call.now - last_up < 2s &&
      call.now - last_down >= 2s && last_down != Timestamp()) {
    symptoms.add({.problem = Problem::kOutage,
                  .side = Side::kWan,
                  .value = to_ms(last_up - last_down),
                  .direction = Direction::kDown,
                  .seconds = seconds_between(last_down, last_up, call.now)});
  }
  follow_run(call, symptoms);
  symptoms.revise([&](Symptom& symptom) {
    if (symptom.side == Side::kWan && call.now - gateway.last_down <= kReach) {
      symptom.place = Place::kProvider;
    } else if (symptom.side == Side::kWan && !gateway.has_just_moved) {
      const Place found = place_of(*uplink, symptom);
      symptom.place =
          found == Place::kProvider && call.now - last_backlog_ <= kReach ? Place::kNone : found;
    }
    return true;
  });
}

void ProviderWatch::follow_run(const CallReading& call, const Symptoms& symptoms) {
  const HopLog& router = call.gateway->uplink->first_router();
  const HopLog& later = call.gateway->uplink->later_hop();
  Seconds troubled = 0;
  for (const Symptom& symptom : symptoms.all()) {
    troubled |= symptom.side == Side::kWan ? symptom.seconds : 0;
  }
  if (run_ && call.now - run_->last_symptom > kReach) {
    run_.reset();
  }
  ProbeCount to_router = router.latest();
  ProbeCount to_later = later.latest();
  if (!run_ && troubled != 0) {
    const int seconds = std::min(static_cast<int>(std::bit_width(troubled)), kReportReachS);
    // The trouble may have begun a report before the one that shows it.
    const int calm_from = seconds > 3 ? std::min(2 * seconds, kReportReachS) : seconds;
    run_ = {.seconds = seconds - 1,
            .was_clean = is_clean(router, router.sum(HopLog::kSeconds, calm_from))};
    to_router = to_router.sent > 0 ? router.sum(seconds) : to_router;
    to_later = to_later.sent > 0 ? later.sum(seconds) : to_later;
  }
  if (!run_) {
    return;
  }
  ++run_->seconds;
  run_->last_symptom = troubled != 0 ? call.now : run_->last_symptom;
  run_->router += to_router;
  run_->later_hop += to_later;
  if (const Symptom* loss = symptoms.of(Problem::kLoss, Side::kWan)) {
    run_->router_expected += to_router.sent * loss->value / 100;
    run_->later_expected += to_later.sent * loss->value / 100;
  }
}

Place ProviderWatch::place_of(const Uplink& uplink, const Symptom& symptom) const {
  if (!run_ || run_->router.sent == 0) {
    return Place::kNone;
  }
  switch (symptom.problem) {
    case Problem::kLoss:
      return place_of_loss();
    case Problem::kLatency:
    case Problem::kJitter:
      return place_of_delay(uplink.first_router(), symptom);
    case Problem::kOutage:
      return place_of_outage(uplink.first_router(), symptom);
    default:
      return Place::kNone;
  }
}

/// A probe goes both ways, and so may be lost twice as often. Far more is a router's own limit.
Place ProviderWatch::place_of_loss() const {
  const double expected = run_->router_expected;
  const int lost = run_->router.lost;
  if (expected >= kEnoughExpected && 8 * lost <= expected) {
    return Place::kBeyondProvider;
  }
  const bool is_denied = run_->later_expected >= kEnoughExpected && run_->later_hop.lost == 0;
  return run_->was_clean && !is_denied && lost >= kFewestLost && 3 * lost >= expected &&
                 lost <= 3 * expected + kFewestLost
             ? Place::kProvider
             : Place::kNone;
}

Place ProviderWatch::place_of_delay(const HopLog& router, const Symptom& symptom) const {
  const Duration figure = from_seconds(symptom.value / 1000);
  const int seconds = std::min(run_->seconds + kTimeoutS, kReportReachS);
  const int slow = router.slow_seconds(figure / 2, seconds);
  if (run_->was_clean && slow >= 2 && 3 * slow >= seconds) {
    return Place::kProvider;
  }
  // A link that is always slow, as by satellite, shows no rise.
  const bool is_near = symptom.problem != Problem::kLatency || router.floor() < figure / 4;
  const ProbeCount count = router.sum(seconds);
  return is_near && count.sent - count.lost >= 2 * kFewestProbes && count.lost < kFewestLost &&
                 router.slow_seconds(figure / 4, kReportReachS) <= 1
             ? Place::kBeyondProvider
             : Place::kNone;
}

Place ProviderWatch::place_of_outage(const HopLog& router, const Symptom& symptom) const {
  const int seconds = std::min(std::popcount(symptom.seconds), HopLog::kSeconds);
  const ProbeCount count = router.sum(static_cast<int>(std::bit_width(symptom.seconds)));
  if (run_->was_clean && count.lost >= kFewestProbes / 2 && 4 * count.lost >= count.sent) {
    return Place::kProvider;
  }
  // Answers must have gone on coming, since those that do not are counted late.
  return seconds >= 2 * kTimeoutS && router.latest().has_answers() && count.lost <= 1 &&
                 count.sent >= 2 * kFewestProbes
             ? Place::kBeyondProvider
             : Place::kNone;
}

}  // namespace mediatap
