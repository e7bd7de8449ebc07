#include "capture/live/stamp_converter.hpp"

#include <gtest/gtest.h>

namespace mediatap::test {
namespace {

constexpr Timestamp kNow{1'750'000'000s};
constexpr Duration kYear = 8760h;

TEST(StampConverter, PacketsFromBeforeAndAfterAStepKeepTheirTimes) {
  for (const Duration step : {kYear, -kYear, Duration(3s), Duration(-3s)}) {
    StampConverter stamps;
    EXPECT_EQ(stamps.convert(kNow - 40ms, kNow - 50ms, kNow, step), kNow - 40ms);
    EXPECT_EQ(stamps.convert(kNow - 20ms + step, kNow - 50ms, kNow, step), kNow - 20ms);
  }
}

TEST(StampConverter, APacketThatWaitedLongIsNoStep) {
  EXPECT_EQ(StampConverter().convert(kNow - 19s, kNow - 20s, kNow, 0s), kNow - 19s);
}

TEST(StampConverter, AStepThatWasUndoneMeanwhileGivesNoStrayTime) {
  StampConverter stamps;
  EXPECT_EQ(stamps.convert(kNow + kYear, kNow - 50ms, kNow, 0s), kNow);
  EXPECT_EQ(stamps.convert(kNow - 10ms, kNow - 50ms, kNow, 0s), kNow - 10ms);
}

}  // namespace
}  // namespace mediatap::test
