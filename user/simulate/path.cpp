#include "simulate/path.hpp"

namespace mediatap::sim {

Path::Fate Path::send(Direction direction, Wire frame, World::Action on_arrival, Load load) {
  const bool up = direction == Direction::kUp;
  const std::size_t bytes = frame.size();
  const auto at_monitor = cross(up ? Side::kLan : Side::kWan, direction, world_.now(), load, bytes);
  if (!at_monitor) {
    return {};
  }
  if (plan_.local) {
    world_.at(*at_monitor, [this, frame = std::move(frame)] { world_.show_monitor(frame); });
  }
  const auto arrival = cross(up ? Side::kWan : Side::kLan, direction, *at_monitor, load, bytes);
  if (arrival && on_arrival) {
    world_.at(*arrival, std::move(on_arrival));
  }
  return {plan_.local, arrival.has_value()};
}

std::optional<Duration> Path::cross(Side side, Direction direction, Duration time, Load load,
                                    std::size_t bytes) {
  constexpr Duration kNoise = 200us;
  constexpr Duration kHeldBack = 50ms;
  const auto served =
      side == Side::kWan && plan_.local ? world_.queue(direction, time, bytes) : time;
  if (!served) {
    return std::nullopt;
  }
  Duration exit =
      *served + (side == Side::kLan ? plan_.lan_delay : plan_.wan_delay) + world_.up_to(kNoise);
  if (wifi_ && side == Side::kLan) {
    const auto delay = wifi_->delay_at(time);
    if (!delay) {
      return std::nullopt;
    }
    exit += *delay;
  }
  Duration held_back{};
  for (const Fault& fault : plan_.faults) {
    if (fault.side != side || fault.direction != direction || !fault.span.holds(time)) {
      continue;
    }
    switch (fault.kind) {
      case Fault::Kind::kLoss:
        if (world_.fraction() < fault.amount) {
          return std::nullopt;
        }
        break;
      case Fault::Kind::kOneWay:
        if (load == Load::kMedia) {
          return std::nullopt;
        }
        break;
      case Fault::Kind::kDelay:
        exit += from_seconds(fault.amount);
        break;
      case Fault::Kind::kJitter:
        exit += world_.up_to(from_seconds(fault.amount));
        break;
      case Fault::Kind::kReorder:
        held_back = world_.fraction() < fault.amount ? kHeldBack : 0ms;
        break;
    }
  }
  // A queue lets nothing overtake.
  Duration& last = last_exit_[static_cast<std::size_t>(side)][static_cast<std::size_t>(direction)];
  last = std::max(exit, last + 10us);
  return last + held_back;
}

}  // namespace mediatap::sim
