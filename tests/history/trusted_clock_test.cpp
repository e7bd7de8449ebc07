#include "history/file/trusted_clock.hpp"

#include <gtest/gtest.h>

namespace mediatap {
namespace {

constexpr Timestamp kNoon = std::chrono::sys_days(2026y / 12 / 21) + 12h;
constexpr Duration kYear = 365 * 24h;

TEST(TrustedClock, FollowsSmallCorrectionsAtOnce) {
  TrustedClock clock({kNoon});
  clock.advance(kNoon + 40s, 10s);
  EXPECT_EQ(clock.now(), kNoon + 40s);
  EXPECT_TRUE(clock.believes(kNoon + 40s));
}

TEST(TrustedClock, KeepsItsOwnPaceWhileTheSystemIsAYearAhead) {
  TrustedClock clock({kNoon});
  clock.advance(kNoon + kYear, 0s);
  clock.advance(kNoon + kYear + 5h, 5h);
  EXPECT_EQ(clock.now(), kNoon + 5h);
  EXPECT_FALSE(clock.believes(kNoon + kYear + 5h));
}

TEST(TrustedClock, FollowsALeapThatHoldsForADayAcrossRestarts) {
  TrustedClock first({kNoon});
  first.advance(kNoon + kYear, 0s);
  first.advance(kNoon + kYear + 20h, 20h);
  TrustedClock second(first.state());
  second.advance(kNoon + kYear + 30h, 0s);
  second.advance(kNoon + kYear + 34h, 4h);
  EXPECT_EQ(second.now(), kNoon + kYear + 34h);
}

TEST(TrustedClock, AnotherLeapStartsItsDayAnew) {
  TrustedClock clock({kNoon});
  clock.advance(kNoon + 48h, 0s);
  clock.advance(kNoon + 71h, 23h);
  clock.advance(kNoon + kYear, 1s);
  clock.advance(kNoon + kYear + 2h, 2h);
  EXPECT_EQ(clock.now(), kNoon + 25h + 1s);
}

TEST(TrustedClock, NeverBelievesAHostThatBootedIn1970) {
  TrustedClock clock({Timestamp(1h)});
  clock.advance(Timestamp(1h), 0s);
  EXPECT_FALSE(clock.believes(Timestamp(1h)));
}

}  // namespace
}  // namespace mediatap
