#include "simulate/world.hpp"

#include <functional>

namespace mediatap::sim {

World::World(const Scenario& scenario, const Tap& tap)
    : tap_(tap), start_(scenario.start), bottleneck_(scenario.bottleneck), random_(scenario.seed) {}

void World::at(Duration time, Action action) {
  agenda_.emplace(std::max(time, now_), std::move(action));
}

void World::repeat(Span span, std::function<Duration()> action) {
  if (span.length > 0s) {
    at(span.start, [this, span, action = std::move(action)]() mutable {
      const Duration pause = action();
      repeat({span.start + pause, span.length - pause}, std::move(action));
    });
  }
}

void World::run() {
  while (!agenda_.empty()) {
    auto next = agenda_.extract(agenda_.begin());
    now_ = next.key();
    next.mapped()();
  }
}

std::optional<Duration> World::queue(Direction direction, Duration time, std::size_t bytes) {
  const double bps = direction == Direction::kUp ? bottleneck_.up_bps : bottleneck_.down_bps;
  if (bps == 0) {
    return time;
  }
  Duration& busy_until = busy_until_.at(static_cast<std::size_t>(direction));
  if (busy_until - time > bottleneck_.buffer) {
    return std::nullopt;
  }
  return busy_until =
             std::max(busy_until, time) + from_seconds(8 * static_cast<double>(bytes) / bps);
}

std::uint16_t World::next_port(const Address& host) {
  constexpr int kFirst = 50'000;
  constexpr int kCount = 15'000;
  return static_cast<std::uint16_t>(kFirst + ports_used_[host]++ % kCount);
}

}  // namespace mediatap::sim
