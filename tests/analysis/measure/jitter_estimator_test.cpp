#include "analysis/measure/quality/jitter_estimator.hpp"

#include <gtest/gtest.h>

namespace mediatap {
namespace {

const Timestamp kZero;

TEST(Jitter, IsUnknownUntilTheSecondPacket) {
  JitterEstimator estimator(ClockRate{8000});
  estimator.add(kZero, {0});
  EXPECT_FALSE(estimator.jitter());
}

TEST(Jitter, OfAnEvenStreamIsZeroAcrossTheTimestampWrap) {
  JitterEstimator estimator(kVideoClock);
  for (std::uint32_t i = 0; i < 100; ++i) {
    estimator.add(kZero + i * 40ms, {0xffff0000 + i * 3600});
  }
  EXPECT_EQ(estimator.jitter(), 0ns);
}

TEST(Jitter, MovesASixteenthOfTheWay) {
  JitterEstimator estimator(ClockRate{8000});
  estimator.add(kZero, {0});
  estimator.add(kZero + 36ms, {160});
  EXPECT_EQ(estimator.jitter(), 1ms);
  estimator.add(kZero + 39ms, {320});
  EXPECT_EQ(estimator.jitter(), 2ms);
}

TEST(Jitter, IgnoresALeapOfTheTimestamp) {
  JitterEstimator estimator(ClockRate{8000});
  estimator.add(kZero, {0});
  estimator.add(kZero + 20ms, {90'000'000});
  estimator.add(kZero + 40ms, {90'000'160});
  EXPECT_EQ(estimator.jitter(), 0ns);
}

}  // namespace
}  // namespace mediatap
