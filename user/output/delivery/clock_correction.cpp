#include "output/delivery/clock_correction.hpp"

#include <spdlog/spdlog.h>

#include <type_traits>
#include <utility>

namespace mediatap {
namespace {

constexpr Duration kSmallestStep = 100ms;

}  // namespace

/// It takes two readings that agree: one alone is wrong if the process was held up between its
/// looks at the two clocks.
void ClockCorrection::follow(Duration drift) {
  if (abs(drift - drift_) < kSmallestStep) {
    proposed_.reset();
    return;
  }
  if (const auto before = std::exchange(proposed_, drift);
      before && abs(drift - *before) < kSmallestStep) {
    const Duration step = drift - std::exchange(drift_, drift);
    ++steps_;
    spdlog::info("the clock was set {} by {:.1f} s; the times in events follow it",
                 step > 0s ? "forward" : "back", to_seconds(abs(step)));
  }
}

void ClockCorrection::write(Timestamp time, const Event& event) {
  if (steps_ == 0 && !std::holds_alternative<StatsEvent>(event)) {
    return next_.write(time, event);
  }
  Event corrected = event;
  for_each_field(corrected, [this]<class Value>(Text /*name*/, Value& value, Text /*about*/) {
    if constexpr (std::is_same_v<Value, Timestamp>) {
      value += drift_;
    } else if constexpr (std::is_same_v<Value, Maybe<Timestamp>>) {
      value = value ? Value(*value + drift_) : value;
    }
  });
  if (auto* stats = std::get_if<StatsEvent>(&corrected)) {
    stats->clock_steps = steps_;
  }
  next_.write(time + drift_, corrected);
}

}  // namespace mediatap
