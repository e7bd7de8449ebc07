#include "history/typed_time.hpp"

#include <gmock/gmock.h>

#include "events/time_text.hpp"
#include "output/text/text_buffer.hpp"

namespace mediatap {
namespace {

/// The day after the clocks went back in central Europe, at half past twelve there.
class TypedTimes : public testing::Test {
 protected:
  void SetUp() override {
    setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3", 1);
    tzset();
  }
  void TearDown() override {
    unsetenv("TZ");
    tzset();
  }

  static std::string short_form(Timestamp time) { return to_string(time).substr(5, 14); }

  const Timestamp now = parse_time("2026-10-26T11:30:00Z").value();
  const TypedTime local{now, WallClock()};
};

TEST_F(TypedTimes, WithoutAZoneAreLocalOnTheirOwnDay) {
  for (const auto& [text, utc] : std::vector<std::pair<std::string, std::string>>{
           {"10:00", "10-26T09:00:00"},
           {"10", "10-26T09:00:00"},
           {"9.45", "10-26T08:45:00"},
           {"3pm", "10-25T14:00:00"},
           {"12:15 am", "10-25T23:15:00"},
           {"today", "10-25T23:00:00"},
           {"yesterday", "10-24T22:00:00"},
           {"yesterday 10:00", "10-25T09:00:00"},
           {"2026-07-01 10:00", "07-01T08:00:00"},
           {"2026-07-01t10:00:05-04:00", "07-01T14:00:05"},
           {"2026-07-01 10:00 utc", "07-01T10:00:00"},
           {"2h", "10-26T09:30:00"},
           {"1h30m", "10-26T10:00:00"},
           {"3 days ago", "10-23T11:30:00"},
           {"now", "10-26T11:30:00"}}) {
    EXPECT_EQ(short_form(local.start_of(text)), utc) << text;
  }
  EXPECT_EQ(short_form(TypedTime(now, {-5h}).start_of("6:00")), "10-26T11:00:00");
}

TEST_F(TypedTimes, AnEndIsThatOfItsDayOrOnTheDayOfTheStart) {
  EXPECT_EQ(short_form(local.end_of("yesterday", {})), "10-25T22:59:59");
  EXPECT_EQ(short_form(local.end_of("11:00", local.start_of("2026-07-01 10:00"))),
            "07-01T09:00:59");
}

TEST_F(TypedTimes, ASpanMayCrossMidnight) {
  EXPECT_EQ(short_form(local.end_of("2", local.start_of("22"))), "10-26T01:00:59");
}

TEST_F(TypedTimes, AnHourThatComesTwiceIsSearchedBothTimes) {
  const WallClock told{2h, {{parse_time("2026-10-25T01:00:00Z").value(), 1h}}};
  for (const TypedTime& reader : {local, TypedTime(now, told)}) {
    EXPECT_EQ(short_form(reader.start_of("yesterday 2:30")), "10-25T00:30:00");
    EXPECT_EQ(short_form(reader.end_of("yesterday 2:30", {})), "10-25T01:30:59");
    EXPECT_EQ(short_form(reader.start_of("yesterday 1:00")), "10-24T23:00:00");
  }
  EXPECT_EQ(short_form(local.start_of("2026-03-29 2:30")), "03-29T01:30:00");
}

TEST_F(TypedTimes, ThatAreAmbiguousOrImpossibleAreRefused) {
  for (const char* text :
       {"03/04", "03.04.2026", "25", "1.5", "25:00", "2026-02-30", "-2h", "13pm"}) {
    EXPECT_THROW(local.start_of(text), std::invalid_argument) << text;
  }
}

}  // namespace
}  // namespace mediatap
