#include "analysis/evidence/places/gateway_watch.hpp"

namespace mediatap {
namespace {

constexpr Duration kReach = kReportReachS * 1s;
/// The share of a symptom that the gateway must account for.
constexpr double kMost = 0.6;
/// A queue that drops packets is at least this full.
constexpr Duration kFullQueue = 20ms;
/// Receivers bridge a shorter wait.
constexpr double kShortestStallMs = 150;

std::int64_t packets_lost(const Symptom& symptom) {
  return symptom.packets[0].lost + symptom.packets[1].lost + symptom.packets[2].lost;
}

bool fits(const Maybe<Direction>& given, Direction direction) {
  return given.value_or(direction) == direction;
}

}  // namespace

void GatewayWatch::weigh(const CallReading& call, Symptoms& symptoms) {
  const bool is_trusted = is_reliable(call);
  const Timestamp heard = call.ways[Direction::kUp].sender.last_heard();
  client_seconds_ = heard > std::exchange(last_client_heard_, heard) ? client_seconds_ + 1 : 0;
  note_queue(call, symptoms);
  for (const Direction direction : kDirections) {
    if (!is_trusted) {  // the doubt may have come a second after its cause
      ways_[direction].loss = {};
    }
    note(call, direction, is_trusted ? call.gateway->ways[direction] : TransitSecond());
    weigh_loss(call, direction, symptoms);
    if (is_trusted && call.gateway->ways[direction].blockage) {
      weigh_blockage(call, direction, symptoms);
    }
  }
  weigh_delay(call.now, symptoms);

  symptoms.revise([&](Symptom& symptom) {
    return symptom.side == Side::kLan || explain(call, symptoms, symptom);
  });
  symptoms.revise_glitches([&](Glitch& glitch) {
    const bool is_gateways =
        glitch.problem == Problem::kLoss
            ? ways_[glitch.direction].loss.share(false).percent() >= glitch.value / 6
            : longest_delay_ms(glitch.direction) >= kMost * glitch.value;
    if (glitch.side == Side::kWan && is_gateways) {
      glitch.side = Side::kLan;
      glitch.place = Place::kGateway;
    }
    return true;
  });
}

/// A link on which the sensor misses packets has some leave that never entered.
bool GatewayWatch::is_reliable(const CallReading& call) {
  const GatewayReading& gateway = *call.gateway;
  const auto& [up, down] = static_cast<const std::array<TransitSecond, 2>&>(gateway.ways);
  unannounced_.push(up.unannounced + down.unannounced);
  missing_.push(up.lost + down.lost);
  return gateway.sees_all && !gateway.has_just_moved && call.now - gateway.last_down > kReach &&
         !call.is_in_tunnel && !call.is_bypassed && !call.capture.drops_now &&
         unannounced_.sum() <= 2 + missing_.sum() / 4;
}

/// Of a queue with classes, only the call's own round trip shows that it waits there too.
void GatewayWatch::note_queue(const CallReading& call, const Symptoms& symptoms) {
  using Kind = QueueCounters::Kind;
  const Uplink* uplink = call.gateway->uplink;
  const Kind kind = uplink != nullptr ? uplink->queue_kind() : Kind::kFair;
  queue_waits_.push(kind != Kind::kFair ? uplink->queue_wait() : 0s);
  const Symptom* slow = symptoms.of(Problem::kLatency, Side::kWan);
  const double wait_ms = to_ms(queue_waits_.peak());
  if (kind == Kind::kShared ||
      (slow != nullptr && wait_ms >= kMost * slow->value && kMost * wait_ms <= slow->value)) {
    last_in_queue_ = call.now;
  }
}

void GatewayWatch::note(const CallReading& call, Direction direction, const TransitSecond& second) {
  Way& way = ways_[direction];
  const bool is_queued = direction == Direction::kUp && call.now - last_in_queue_ <= kReach &&
                         call.now - call.ways[direction].sender.last_media() < 2s;
  const Duration wait = is_queued ? queue_waits_.at(0) : 0s;
  way.loss.push({.arrived = second.passed, .lost = second.lost});
  way.lost.push(second.lost);
  way.percent.push(static_cast<float>(way.loss.share(false).percent()));
  way.delay = std::max(second.shortest_delay, wait);
  way.longest_delay.push(std::max(second.longest_delay, wait));
  way.has_passed |= call.gateway->ways[direction].passed > 0;
}

/// A sound gateway says nothing of the rest of the LAN, so its figures only end its own alerts.
void GatewayWatch::weigh_loss(const CallReading& call, Direction direction, Symptoms& symptoms) {
  Symptom symptom = loss_symptom(ways_[direction].loss, direction, false);
  if ((symptom.value > 0 || call.now - last_lossy_ <= 3s) &&
      symptoms.measure(Problem::kLoss, Side::kLan, symptom.value)) {
    last_lossy_ = call.now;
    symptom.move_inside(Place::kGateway);
    symptom.dropper = dropper_of(*call.gateway, direction);
    symptom.beyond_monitor = direction == Direction::kUp;
    symptoms.add(symptom);
  }
}

void GatewayWatch::weigh_delay(Timestamp now, Symptoms& symptoms) {
  const Duration delay = ways_[Direction::kUp].delay + ways_[Direction::kDown].delay;
  delays_.close_second();
  delays_.add_round_trip(delay, {});
  if ((delay >= kFullQueue || now - last_slow_ <= 3s) &&
      symptoms.measure(Problem::kLatency, Side::kLan, to_ms(delay))) {
    last_slow_ = now;
    symptoms.add(Symptom{.problem = Problem::kLatency,
                         .side = Side::kLan,
                         .value = to_ms(delay),
                         .place = Place::kGateway});
  }
}

/// Packets also stop leaving when the next hop no longer answers ARP. So that hop must be heard.
void GatewayWatch::weigh_blockage(const CallReading& call, Direction direction,
                                  Symptoms& symptoms) {
  const GatewayReading& gateway = *call.gateway;
  const auto& [from, to] = *gateway.ways[direction].blockage;
  const bool is_up = direction == Direction::kUp;
  const bool is_unanswered = call.ways[Direction::kDown].sender.last_heard() == Timestamp();
  const bool is_confirmed = !is_up
                                ? client_seconds_ >= 2
                                : (gateway.has_left ? gateway.last_arrival > from + 1s
                                                    : gateway.has_public_far_end && is_unanswered &&
                                                          gateway.last_arrival > from - 5s);
  if (!is_confirmed) {
    symptoms.revise([&, since = from](Symptom& symptom) {
      if (symptom.side == Side::kWan && is_total(symptom.problem) && gateway.has_left) {
        const bool stopped_together = abs(gateway.last_arrival - since) <= 1s;
        symptom.side = !is_up ? Side::kLan : (stopped_together ? Side::kUnknown : Side::kWan);
      }
      return true;
    });
    return;
  }
  ways_[direction].last_blocked = call.now;
  const bool is_live = gateway.uplink != nullptr && gateway.uplink->is_seen_before_queue();
  symptoms.add({.problem = ways_[direction].has_passed ? Problem::kOutage : Problem::kOneWay,
                .side = Side::kLan,
                .value = to_ms(to - from),
                .direction = direction,
                .beyond_monitor = is_up,
                .seconds = seconds_between(from, to, call.now),
                .place = Place::kGateway,
                .dropper = is_live ? Dropper::kRule : Dropper::kUnknown});
}

Dropper GatewayWatch::dropper_of(const GatewayReading& gateway, Direction direction) const {
  if (gateway.uplink == nullptr) {
    return Dropper::kUnknown;
  }
  const Uplink::QueueCount queue = gateway.uplink->queue_count();
  const bool is_before_queue = gateway.uplink->is_seen_before_queue();
  if (is_before_queue && queue.dropped_between_hooks == 0) {
    return Dropper::kRule;
  }
  const Count dropped = is_before_queue ? queue.dropped_between_hooks
                                        : (direction == Direction::kUp ? queue.dropped : 0);
  const Way& way = ways_[direction];
  return std::cmp_greater_equal(dropped, way.lost.sum()) && way.longest_delay.peak() >= kFullQueue
             ? Dropper::kQueue
             : Dropper::kUnknown;
}

bool GatewayWatch::explain(const CallReading& call, const Symptoms& symptoms,
                           Symptom& symptom) const {
  const auto lately = [&](Timestamp time) { return call.now - time <= kReach; };
  const auto in_any_way = [&](auto&& holds) {
    return std::ranges::any_of(kDirections, [&](Direction direction) {
      return fits(symptom.direction, direction) && holds(ways_[direction]);
    });
  };
  const auto has_lost = [&](float percent) {
    return in_any_way([=](const Way& way) { return way.percent.peak() >= percent; });
  };
  // An end that gets nothing stops acknowledging, so a blockage shows in both directions.
  if (symptom.problem != Problem::kLatency &&
      std::ranges::any_of(ways_, lately, &Way::last_blocked)) {
    return false;
  }
  const double delay_ms = longest_delay_ms(symptom.direction);
  bool is_gateways = false;
  switch (symptom.problem) {
    case Problem::kLoss:
      if (explains_loss(symptom)) {
        return false;
      }
      is_gateways = has_queue_dropped(*call.gateway, symptom);
      symptom.dropper = is_gateways ? Dropper::kQueue : symptom.dropper;
      break;
    case Problem::kLatency:
      return !lately(last_slow_) ||
             symptom.value - delay_ms >= symptoms.threshold(symptom.problem, symptom.side) *
                                             traits_of(symptom.problem).share_that_matters;
    case Problem::kJitter:
      is_gateways = delay_ms >= (symptom.is_queueing ? kMost : 1) * symptom.value;
      break;
    case Problem::kStall:
      is_gateways = delay_ms >= kShortestStallMs || (symptom.from_gaps && lately(last_lossy_));
      break;
    default:
      is_gateways = symptom.from_gaps && has_lost(50);
  }
  if (is_gateways) {
    symptom.move_inside(Place::kGateway);
  }
  return true;
}

bool GatewayWatch::explains_loss(const Symptom& symptom) const {
  return std::ranges::any_of(kDirections, [&](Direction direction) {
    const Way& way = ways_[direction];
    return fits(symptom.direction, direction) && way.percent.peak() >= kMost * symptom.value &&
           way.lost.sum() >= kMost * static_cast<double>(packets_lost(symptom));
  });
}

/// Only the receiver's report shows what the uplink's queue dropped of a call.
bool GatewayWatch::has_queue_dropped(const GatewayReading& gateway, const Symptom& symptom) const {
  if (gateway.uplink == nullptr || symptom.direction != Direction::kUp ||
      queue_waits_.peak() == 0s) {
    return false;
  }
  const Uplink::QueueCount queue = gateway.uplink->queue_count();
  const LossShare share{static_cast<std::int64_t>(queue.dropped),
                        static_cast<std::int64_t>(queue.sent + queue.dropped)};
  // The count covers twice a report's time, and a class may be the only one that drops.
  const double least = gateway.uplink->queue_kind() == QueueCounters::Kind::kShared ? 0.2 : 0.5;
  return share.lost >= packets_lost(symptom) && share.percent() >= least * symptom.value;
}

double GatewayWatch::longest_delay_ms(const Maybe<Direction>& direction) const {
  Duration sum{};
  for (const Direction one : kDirections) {
    sum += fits(direction, one) ? ways_[one].longest_delay.peak() : 0s;
  }
  return to_ms(sum);
}

}  // namespace mediatap
