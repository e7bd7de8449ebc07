#include <sys/wait.h>

#include "capture/live/clsact_filter.hpp"
#include "capture/live/fallback.hpp"
#include "capture/live/traffic_control.hpp"
#include "support/veth_pair.hpp"

namespace mediatap::test {
namespace {

using testing::HasSubstr;

/// The agent as on a kernel without TCX, and the `tc` commands of sqm-scripts' simplest_tbf.qos.
/// Its other scripts differ only in the shaper.
class BesideSqm : public VethPair {
 protected:
  void SetUp() override {
    VethPair::SetUp();
    if (!IsSkipped() && !succeeds("ip link add probe type ifb")) {
      std::puts("skipped: this kernel has no ifb device");
      GTEST_SKIP();
    }
  }

  WatchedLinks watch(const std::string& hook = "auto") const {
    return {{{"lan"}, hook}, kernel(true), clock};
  }

  static void start_sqm() {
    const std::string shaper = " root handle 1: tbf rate 64kbit burst 1600 limit 3000";
    run("ip link add name ifb4lan type ifb");
    succeeds("tc qdisc del dev lan root 2>/dev/null");
    run("tc qdisc add dev lan" + shaper);
    succeeds("tc qdisc del dev lan handle ffff: ingress 2>/dev/null");
    run("tc qdisc add dev lan handle ffff: ingress");
    run("tc qdisc add dev ifb4lan" + shaper);
    run("ip link set dev ifb4lan up");
    run("tc filter add dev lan parent ffff: protocol all prio 10 u32 match u32 0 0 flowid 1:1 "
        "action mirred egress redirect dev ifb4lan");
  }

  static void stop_sqm() {
    run("tc qdisc del dev lan ingress");
    run("tc qdisc del dev lan root");
    run("ip link delete dev ifb4lan type ifb");
  }

  /// Once for each start of SQM: a burst makes both of its shapers drop.
  static void expect_shaping() {
    for (const auto& [link, shaper] : {std::pair("far", "ifb4lan"), std::pair("lan", "lan")}) {
      send(link, ethernet() / payload(1386), 100);
      EXPECT_TRUE(succeeds(std::string("tc -s qdisc show dev ") + shaper +
                           " root | grep -q 'dropped [1-9]'"))
          << shaper;
    }
  }

  void start_and_kill_agent(const std::string& hook) const {
    kernel(true);
    if (fork() == 0) {
      const WatchedLinks links = watch(hook);
      raise(SIGKILL);
    }
    wait(nullptr);
  }
};

TEST_F(BesideSqm, TheAgentStartsAndRestartsUnderARunningShaper) {
  start_sqm();
  for (const char* hook : {"auto", "tc", "xdp", "clsact"}) {
    SCOPED_TRACE(hook);
    const WatchedLinks links = watch(hook);
    expect_both_ways_measured(kernel(true));
  }
  start_and_kill_agent("auto");
  const WatchedLinks links = watch();
  expect_shaping();
  expect_both_ways_measured(kernel(true));
}

TEST_F(BesideSqm, TheShaperStartsAndRestartsUnderARunningAgentWhichMissesNothing) {
  WatchedLinks links = watch();
  for (int starts = 0; starts < 2; ++starts) {
    start_sqm();
    expect_shaping();
    expect_both_ways_measured(kernel(true));
    stop_sqm();
    expect_both_ways_measured(kernel(true));
  }
  links.maintain();
  EXPECT_TRUE(links.poll());
}

TEST_F(BesideSqm, AKilledAgentLeavesNothingInTheShapersWay) {
  start_and_kill_agent("auto");
  EXPECT_EQ(ingress_qdisc(index), "");
  start_sqm();
  expect_shaping();
}

TEST_F(BesideSqm, ClsactGoesWithItsAgentOrAtTheNextCleanUp) {
  {
    const WatchedLinks links = watch("clsact");
    EXPECT_EQ(ingress_qdisc(index), "clsact");
    expect_both_ways_measured(kernel(true));
  }
  EXPECT_EQ(ingress_qdisc(index), "");
  start_and_kill_agent("clsact");
  EXPECT_EQ(remove_stale_filters(), 2);
  start_sqm();
}

TEST_F(BesideSqm, TheEmptyQdiscOfAnEarlierReleaseIsRemovedFromAWatchedLinkOnly) {
  run("tc qdisc add dev lan clsact");
  run("tc qdisc add dev far clsact");
  remove_stale_filters();
  const WatchedLinks links = watch();
  EXPECT_EQ(ingress_qdisc(LinkInfo::require("far").index), "clsact");
  start_sqm();
}

TEST_F(BesideSqm, AQdiscThatOthersUseStays) {
  run("tc qdisc add dev lan clsact");
  run("tc filter add dev lan egress u32 match u32 0 0");
  watch();
  watch("clsact");
  EXPECT_EQ(ingress_qdisc(index), "clsact");

  run("tc qdisc del dev lan clsact");
  run("tc qdisc add dev lan ingress_block 7 clsact");
  watch();
  EXPECT_EQ(ingress_qdisc(index), "clsact");
}

TEST(Fallback, IsAPacketSocketUnlessClsactIsAskedForOrTheOnlyWay) {
  using enum Fallback::Kind;
  EXPECT_EQ(choose_fallback({}, "", true).kind, kPacketTap);
  EXPECT_EQ(choose_fallback({}, "clsact", true).kind, kPacketTap);
  EXPECT_FALSE(choose_fallback({}, "", true).blocks_shaper);
  EXPECT_EQ(choose_fallback({.hook = "clsact"}, "", true).kind, kClsact);
  EXPECT_EQ(choose_fallback({.mirror = true}, "ingress", true).kind, kClsact);
}

TEST(Fallback, NamesTheCapabilityThatItLacks) {
  const Fallback alone = choose_fallback({}, "", false);
  EXPECT_EQ(alone.kind, Fallback::Kind::kClsact);
  EXPECT_TRUE(alone.blocks_shaper);
  EXPECT_THAT(alone.explanation, HasSubstr("CAP_NET_RAW"));
  const Fallback shaped = choose_fallback({}, "ingress", false);
  EXPECT_EQ(shaped.kind, Fallback::Kind::kNone);
  EXPECT_THAT(shaped.explanation, HasSubstr("CAP_NET_RAW"));
}

}  // namespace
}  // namespace mediatap::test
