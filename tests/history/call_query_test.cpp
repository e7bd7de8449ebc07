#include "history/call_query.hpp"

#include <gtest/gtest.h>

namespace mediatap {
namespace {

using Match = CallQuery::Match;

constexpr Timestamp kNoon = std::chrono::sys_days(2026y / 12 / 21) + 12h;

CallQuery query_of(const CallFilters& filters) { return CallQuery::of(filters, kNoon, 0s); }

/// Of a call from 10:00 to 10:30.
Match match(const CallFilters& filters) {
  CallEvent call{.service = "sip",
                 .start_time = kNoon - 2h,
                 .duration_s = 1800,
                 .verdict = "poor",
                 .client_name = "Anna-Laptop"};
  call.connection.client.ip = *Address::parse("10.0.1.7");
  call.sip.callee = "+49301234";
  return query_of(filters).match(call);
}

TEST(CallQuery, NameMatchesWhollyOrInPartWhateverItsCase) {
  EXPECT_EQ(match({.client = " anna-LAPTOP "}), Match::kWhole);
  EXPECT_EQ(match({.client = "anna"}), Match::kPartOfName);
  EXPECT_EQ(match({.client = "bert"}), Match::kNone);
}

TEST(CallQuery, ClientMayBeANetwork) {
  EXPECT_EQ(match({.client = "10.0.1.0/24"}), Match::kWhole);
  EXPECT_EQ(match({.client = "10.0.2.0/24"}), Match::kNone);
}

TEST(CallQuery, CallThatOverlapsTheSpanMatches) {
  EXPECT_EQ(match({.from = "10:20", .to = "11:00"}), Match::kWhole);
  EXPECT_EQ(match({.from = "10:31"}), Match::kNone);
  EXPECT_EQ(match({.to = "09:58"}), Match::kNone);
}

TEST(CallQuery, PunctuationDoesNotCountInANumber) {
  EXPECT_EQ(match({.number = "(30) 12-34"}), Match::kWhole);
  EXPECT_EQ(match({.number = "(30) 12-35"}), Match::kNone);
}

TEST(CallQuery, EachListMustHaveTheCallsWord) {
  EXPECT_EQ(match({.verdicts = {"bad", "Poor"}, .services = {"sip"}}), Match::kWhole);
  EXPECT_EQ(match({.verdicts = {"poor"}, .services = {"zoom"}}), Match::kNone);
}

TEST(CallQuery, MistypedFilterIsRefused) {
  EXPECT_THROW(query_of({.client = "10.0.1.300"}), std::invalid_argument);
  EXPECT_THROW(query_of({.client = std::string(256, 'a')}), std::invalid_argument);
  EXPECT_THROW(query_of({.verdicts = {"awful"}}), std::invalid_argument);
  EXPECT_THROW(query_of({.from = "2026-12-21", .to = "2026-12-19"}), std::invalid_argument);
}

}  // namespace
}  // namespace mediatap
