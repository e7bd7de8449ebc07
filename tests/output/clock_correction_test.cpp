#include "output/delivery/clock_correction.hpp"

#include <gtest/gtest.h>

namespace mediatap::test {
namespace {

constexpr Timestamp kBoot{400s};
constexpr Duration kStep = 56 * 8760h;

struct LastEvent final : EventSink {
  void write(Timestamp at, const Event& what) override {
    time = at;
    event = what;
  }

  Timestamp time;
  Event event;
};

TEST(ClockCorrection, EveryTimeOfAnEventFollowsAStep) {
  LastEvent last;
  ClockCorrection clock(last);
  clock.follow(kStep);
  clock.follow(kStep);
  clock.write(kBoot + 9s, CallEvent{.start_time = kBoot});
  EXPECT_EQ(last.time, kBoot + 9s + kStep);
  EXPECT_EQ(std::get<CallEvent>(last.event).start_time, kBoot + kStep);
  clock.write(kBoot, IncidentEvent{.start_time = kBoot});
  EXPECT_EQ(std::get<IncidentEvent>(last.event).start_time, kBoot + kStep);
  clock.write(kBoot, StatsEvent());
  EXPECT_EQ(std::get<StatsEvent>(last.event).clock_steps, 1);
}

TEST(ClockCorrection, OneStrayReadingIsNoStep) {
  LastEvent last;
  ClockCorrection clock(last);
  for (const Duration drift : {0ms, -3000ms, 1ms, 99ms, 99ms}) {
    clock.follow(drift);
  }
  clock.write(kBoot, StatsEvent());
  EXPECT_EQ(last.time, kBoot);
  EXPECT_EQ(std::get<StatsEvent>(last.event).clock_steps, 0);
}

}  // namespace
}  // namespace mediatap::test
