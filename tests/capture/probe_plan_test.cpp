#include "capture/probe/probe_plan.hpp"

#include <gmock/gmock.h>

#include <set>

namespace mediatap::test {
namespace {

/// The hops, with the far end last. An empty one never answers. Returns the hops that got results.
std::set<std::string> probed_on(const std::vector<std::string>& hops, int* sent = nullptr) {
  ProbePlan plan;
  plan.aim(ProbeTarget{1, *Address::parse("203.0.113.9")});
  std::set<std::string> probed;
  for (Timestamp now{1s}; now < Timestamp{11s}; now += 1ms) {
    if (const auto echo = plan.next(now)) {
      const bool expires = echo->ttl < hops.size();
      const std::string from = expires ? hops.at(echo->ttl - 1) : echo->to.to_string();
      if (std::ranges::count(hops, from) > 0 && !from.empty()) {
        plan.add({.from = *Address::parse(from), .number = echo->number, .has_expired = expires},
                 now + 1ms);
      }
      if (sent != nullptr) {
        ++*sent;
      }
    }
    for (const ProbeResult& result : plan.take_results(now)) {
      probed.insert((result.hop == ProbeResult::Hop::kFirstRouter ? "first " : "later ") +
                    result.address.to_string());
    }
  }
  return probed;
}

using testing::ElementsAre;

TEST(ProbePlan, SendsFewerThanTenASecondAndNoneWithoutATarget) {
  int sent = 0;
  EXPECT_THAT(probed_on({"198.51.100.1", "192.0.2.1", "203.0.113.9"}, &sent),
              ElementsAre("first 198.51.100.1", "later 203.0.113.9"));
  EXPECT_THAT(sent, testing::AllOf(testing::Gt(80), testing::Le(100)));
  EXPECT_FALSE(ProbePlan().next(Timestamp{1s}));
}

TEST(ProbePlan, TheSitesOwnModemIsNotTheProvidersRouter) {
  EXPECT_THAT(probed_on({"192.168.0.1", "100.64.0.1", "192.0.2.1", ""}),
              ElementsAre("first 100.64.0.1", "later 192.0.2.1"));
}

TEST(ProbePlan, NoLaterRouterStandsInForASilentFirstOne) {
  EXPECT_THAT(probed_on({"", "192.0.2.1", "203.0.113.9"}), ElementsAre("later 203.0.113.9"));
}

}  // namespace
}  // namespace mediatap::test
