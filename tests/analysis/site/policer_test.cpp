#include "support/calls.hpp"

namespace mediatap::test {
namespace {

/// A call that loses packets on the WAN for 20 s, beside another client's transfer.
Fields beside(sim::Span transfer, sim::Direction loss, sim::Direction load) {
  const sim::Fault fault{sim::Fault::Kind::kLoss, 0.15, sim::Side::kWan, loss, {25s, 20s}};
  return Outcome({.rtp_calls = {{.span = {0s, 80s}, .client = {.faults = {fault}}}},
                  .transfers = {{transfer, {.host = 9}, load, 1e6}}},
                 {})
      .log.only("call_end");
}

TEST(Policer, LossThatComesAndGoesWithALoadNamesItsClient) {
  for (const auto direction : {sim::Direction::kUp, sim::Direction::kDown}) {
    const Fields call = beside({25s, 20s}, direction, direction);
    EXPECT_EQ(call.text("cause"), "policer");
    EXPECT_EQ(call.text("top_talker_ip"), sim::client_address(9).to_string());
    EXPECT_EQ(call.has("ceiling_bps"), direction == sim::Direction::kDown);
  }
}

TEST(Policer, ALoadThatDoesNotKeepTimeWithTheLossIsInnocent) {
  constexpr auto kUp = sim::Direction::kUp;
  for (const sim::Span span : {sim::Span{0s, 80s}, {12s, 33s}, {25s, 55s}, {36s, 9s}, {25s, 6s}}) {
    EXPECT_FALSE(beside(span, kUp, kUp).has("cause")) << span.start / 1s << "+" << span.length / 1s;
  }
  EXPECT_FALSE(beside({25s, 20s}, kUp, sim::Direction::kDown).has("cause"));
}

}  // namespace
}  // namespace mediatap::test
