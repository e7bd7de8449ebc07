#include "history/call_query.hpp"

#include <gtest/gtest.h>

namespace mediatap {
namespace {

constexpr Timestamp kNoon = std::chrono::sys_days(2026y / 12 / 21) + 12h;

CallQuery query_of(const CallFilters& filters) { return CallQuery::of(filters, kNoon, {0s}); }

/// Of a call from 10:00 to 10:30.
bool match(const CallFilters& filters, Text name = "Anna-Laptop", Text callee = "+49301234") {
  CallEvent call{.service = "sip",
                 .start_time = kNoon - 2h,
                 .duration_s = 1800,
                 .verdict = "poor",
                 .client_name = name,
                 .troubled_spans = "60 120 900 930"};
  call.connection.client.ip = *Address::parse("10.0.1.7");
  call.sip.callee = callee;
  return query_of(filters).matches(call);
}

TEST(CallQuery, NameMatchesWhollyOrInPartWhateverItsCase) {
  EXPECT_TRUE(match({.client = " anna-LAPTOP "}));
  EXPECT_TRUE(match({.client = "anna"}));
  EXPECT_FALSE(match({.client = "bert"}));
}

TEST(CallQuery, NameMatchesInAnyScript) {
  for (const auto& [typed, name] : {std::pair("büro", "BÜRO-3"),
                                    {"buro", "Bu\u0308ro"},
                                    {"ноут", "НОУТБУК"},
                                    {"STRASSE", "Straße"},
                                    {"οδος", "ΟΔΟΣ"},
                                    {"pc", "ＰＣ-1"},
                                    {"\xff", "a\xff"}}) {
    EXPECT_TRUE(match({.client = typed}, name)) << typed;
    EXPECT_FALSE(match({.client = typed})) << typed;
  }
}

TEST(CallQuery, ExactClientIsNoPartOfAnother) {
  EXPECT_TRUE(match({.exact_client = "desk"}, "Desk"));
  EXPECT_FALSE(match({.exact_client = "desk"}, "frontdesk-pc"));
  EXPECT_TRUE(match({.exact_client = "10.0.1.7"}, ""));
  EXPECT_FALSE(match({.exact_client = "10.0.1.7"}));
}

TEST(CallQuery, NumberMatchesHoweverItIsDialled) {
  for (const char* typed :
       {"030 12345678", "0049 30 12345678", "+49 (0)30 12345678", "(030) 1234\u20115678",
        "\u202atel:+49\u00a030\u202f12345678;ext=1\u202c", "<sip:+493012345678@a>"}) {
    for (const Text stored : {"+493012345678", "03012345678", "00493012345678"}) {
      EXPECT_TRUE(match({.number = typed}, "", stored)) << typed << stored;
    }
    for (const Text other : {"+494012345678", "5678", "04012345678"}) {
      EXPECT_FALSE(match({.number = typed}, "", other)) << typed << other;
    }
  }
}

TEST(CallQuery, SpanMayBeThatOfItsStartOrOfItsTrouble) {
  for (const auto& [time_of, minute, is_found] : {std::tuple("start", "10:00", true),
                                                  {"start", "10:01", false},
                                                  {"trouble", "10:00", false},
                                                  {"trouble", "10:02", true},
                                                  {"trouble", "10:10", false},
                                                  {"trouble", "10:15", true}}) {
    EXPECT_EQ(match({.from = minute, .to = minute, .time_of = time_of}), is_found)
        << time_of << minute;
  }
}

TEST(CallQuery, ClientMayBeANetwork) {
  EXPECT_TRUE(match({.client = "10.0.1.0/24"}));
  EXPECT_FALSE(match({.client = "10.0.2.0/24"}));
}

TEST(CallQuery, CallThatOverlapsTheSpanMatches) {
  EXPECT_TRUE(match({.from = "10:20", .to = "11:00"}));
  EXPECT_FALSE(match({.from = "10:31"}));
  EXPECT_FALSE(match({.to = "09:58"}));
}

TEST(CallQuery, PunctuationDoesNotCountInANumber) {
  EXPECT_TRUE(match({.number = "(30) 12-34"}));
  EXPECT_FALSE(match({.number = "(30) 12-35"}));
}

TEST(CallQuery, EachListMustHaveTheCallsWord) {
  EXPECT_TRUE(match({.verdicts = {"bad", "Poor"}, .services = {"sip"}}));
  EXPECT_FALSE(match({.verdicts = {"poor"}, .services = {"zoom"}}));
}

TEST(CallQuery, MistypedFilterIsRefused) {
  EXPECT_THROW(query_of({.client = "10.0.1.300"}), std::invalid_argument);
  EXPECT_THROW(query_of({.client = std::string(256, 'a')}), std::invalid_argument);
  EXPECT_THROW(query_of({.services = {"zom"}}), std::invalid_argument);
  EXPECT_THROW(query_of({.verdicts = {"awful"}}), std::invalid_argument);
  EXPECT_THROW(query_of({.from = "2026-12-21", .to = "2026-12-19"}), std::invalid_argument);
}

}  // namespace
}  // namespace mediatap
