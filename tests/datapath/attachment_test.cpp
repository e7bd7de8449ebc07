#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <sys/wait.h>

#include <array>

#include "capture/live/clsact_filter.hpp"
#include "capture/live/traffic_control.hpp"
#include "support/veth_pair.hpp"

namespace mediatap::test {
namespace {

class Attaching : public VethPair {
 protected:
  static int program() { return kernel().program(Hook::kTcIn); }
};

TEST_F(Attaching, TakesTcxWhereTheKernelHasItAndNeverAddsAQdisc) {
  const WatchedLinks links({{"lan"}}, kernel(), clock);
  EXPECT_EQ(count_tcx_programs(index).value_or(0), kernel_has_tcx() ? 2 : 0);
  EXPECT_EQ(ingress_qdisc(index), "");
  expect_both_ways_measured(kernel());
}

TEST_F(Attaching, APacketSocketOutlastsADownLinkAndFollowsANewOne) {
  WatchedLinks links({{"lan"}}, kernel(true), clock);
  run("ip link set lan down");
  run("ip link set lan up");
  links.maintain();
  expect_both_ways_measured(kernel(true));
  links.poll();

  run("ip link delete lan");
  make_links();
  links.maintain();
  EXPECT_TRUE(links.poll()) << "a link that was gone is a real outage, and no gap of the sensor";
  expect_both_ways_measured(kernel(true));
}

TEST_F(Attaching, AClsactFilterLeftByACrashIsReplacedNotStacked) {
  const int fd = program();
  if (fork() == 0) {
    const ClsactFilter filter(fd, index, Way::kArriving);
    raise(SIGKILL);
  }
  wait(nullptr);
  EXPECT_EQ(filters_of(index, Way::kArriving).size(), 1);
  {
    const ClsactFilter filter(fd, index, Way::kArriving);
    EXPECT_EQ(filters_of(index, Way::kArriving).size(), 1);
  }
  EXPECT_EQ(filters_of(index, Way::kArriving).size(), 0);
}

TEST_F(Attaching, AClsactFilterLeavesOthersAloneEvenAtItsPriority) {
  run("tc qdisc add dev lan clsact");
  run("tc filter add dev lan ingress priority 1 u32 match u32 0 0");
  const std::size_t others = filters_of(index, Way::kArriving).size();
  ASSERT_GT(others, 0);
  {
    const ClsactFilter filter(program(), index, Way::kArriving);
    EXPECT_EQ(filters_of(index, Way::kArriving).size(), others + 1);
    EXPECT_THAT(filter.weakness(), testing::HasSubstr("another filter runs first"));
    EXPECT_EQ(ClsactFilter(program(), index, Way::kLeaving).weakness(), "");
  }
  EXPECT_EQ(filters_of(index, Way::kArriving).size(), others);
}

TEST_F(Attaching, AProgramBehindTheClsactFilterStillRuns) {
  const ClsactFilter ours(program(), index, Way::kArriving);
  LIBBPF_OPTS(bpf_tc_hook, hook, .ifindex = static_cast<int>(index),
              .attach_point = BPF_TC_INGRESS);
  LIBBPF_OPTS(bpf_tc_opts, other, .prog_fd = program(), .handle = 1, .priority = 100);
  ASSERT_EQ(bpf_tc_attach(&hook, &other), 0);

  const Count before = kernel().stats().packets_seen;
  send("far", ethernet() / payload(46));
  eventually([&] { return kernel().stats().packets_seen >= before + 2; });
  EXPECT_EQ(kernel().stats().packets_seen, before + 2);
}

TEST_F(Attaching, OnlyTheFiltersOfDeadAgentsAreRemoved) {
  const int fd = program();
  const ClsactFilter alive(fd, index, Way::kArriving);
  if (fork() == 0) {
    const ClsactFilter in(fd, index, Way::kArriving);
    const ClsactFilter out(fd, LinkInfo::require("far").index, Way::kLeaving);
    raise(SIGKILL);
  }
  wait(nullptr);
  // Another program's, which even has our handle.
  const std::array<bpf_insn, 2> code{
      {{.code = BPF_ALU64 | BPF_MOV | BPF_K, .imm = -1}, {.code = BPF_JMP | BPF_EXIT}}};
  const Descriptor foreign(
      bpf_prog_load(BPF_PROG_TYPE_SCHED_CLS, "other", "GPL", code.data(), code.size(), nullptr));
  LIBBPF_OPTS(bpf_tc_hook, hook, .ifindex = static_cast<int>(index), .attach_point = BPF_TC_EGRESS);
  LIBBPF_OPTS(bpf_tc_opts, other, .prog_fd = foreign.get(),
              .handle = filters_of(index, Way::kArriving).front().handle, .priority = 1);
  ASSERT_EQ(bpf_tc_attach(&hook, &other), 0);

  EXPECT_EQ(remove_stale_filters(), 2);
  EXPECT_TRUE(alive.is_in_place());
  EXPECT_EQ(filters_of(index, Way::kArriving).size(), 1);
  EXPECT_EQ(filters_of(index, Way::kLeaving).size(), 1);
}

TEST_F(Attaching, TwoAgentsHaveTheirClsactFiltersSideBySide) {
  const ClsactFilter first(program(), index, Way::kArriving);
  {
    const ClsactFilter second(program(), index, Way::kArriving);
    EXPECT_EQ(filters_of(index, Way::kArriving).size(), 2);
    EXPECT_EQ(second.weakness(), "");
  }
  EXPECT_TRUE(first.is_in_place());
  run("tc qdisc delete dev lan clsact");
  EXPECT_FALSE(first.is_in_place());
}

TEST_F(Attaching, AnIngressQdiscIsNotMistakenForClsact) {
  run("tc qdisc add dev lan ingress");
  EXPECT_THROW(ClsactFilter(program(), index, Way::kLeaving), std::system_error);
  EXPECT_EQ(ingress_qdisc(index), "ingress");
}

TEST(HookChoice, IsXdpOnlyOnAPhysicalMirrorPortWithoutAnotherProgram) {
  const LinkInfo card{.has_ethernet = true, .driver = "ice"};
  LinkInfo taken = card;
  taken.has_xdp_program = true;
  EXPECT_EQ(choose_hook(card, {.mirror = true}).hook, Hook::kXdp);
  EXPECT_EQ(choose_hook(card, {}).hook, Hook::kTcIn);
  EXPECT_EQ(choose_hook(taken, {.mirror = true}).hook, Hook::kTcIn);
}

}  // namespace
}  // namespace mediatap::test
