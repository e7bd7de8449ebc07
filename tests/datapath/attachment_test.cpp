#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <fcntl.h>
#include <linux/if_packet.h>
#include <sched.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <array>
#include <fstream>

#include "analysis/analyzer.hpp"
#include "capture/live/clsact_filter.hpp"
#include "capture/live/traffic_control.hpp"
#include "capture/live/watched_links.hpp"
#include "support/rig.hpp"

namespace mediatap::test {
namespace {

/// A veth pair in a network namespace of this test's own.
class Attaching : public testing::Test {
 protected:
  void SetUp() override {
    SKIP_WITHOUT_BPF();
    ASSERT_EQ(unshare(CLONE_NEWNET), 0);
    run("ip link add lan type veth peer name far");
    index = LinkInfo::require("lan").index;
  }
  void TearDown() override { setns(home.get(), CLONE_NEWNET); }

  /// One for all of these tests, because loading is slow under emulation.
  static KernelDatapath& kernel() {
    static EventLog log;
    static Analyzer analyzer(log);
    static KernelDatapath datapath(default_options(), analyzer, KernelDatapath::Live{});
    return datapath;
  }
  static int program() { return kernel().program(Hook::kTcIn); }

  /// The guest's shell has its own, lesser `ip` and `tc`.
  static void run(const std::string& command) {
    const char* tools = std::getenv("MEDIATAP_TEST_TOOLS");
    const std::string line =
        "PATH=$PATH:/usr/sbin; " + std::string(tools != nullptr ? tools : "") + command;
    // NOLINTNEXTLINE(bugprone-command-processor): the commands are the tests' own
    ASSERT_EQ(std::system(line.c_str()), 0) << command;
  }

  const Descriptor home{open("/proc/self/ns/net", O_RDONLY | O_CLOEXEC)};
  unsigned index = 0;
};

TEST_F(Attaching, TakesTcxWhereTheKernelHasItAndSeesPackets) {
  const bool has_tcx = count_tcx_programs(index).has_value();
  const LiveClock clock;
  WatchedLinks links({{"lan"}}, kernel(), clock);
  EXPECT_EQ(count_tcx_programs(index).value_or(0), has_tcx ? 2 : 0);
  EXPECT_EQ(filters_of(index, Way::kLeaving).size(), has_tcx ? 0 : 1);
  const Count before = kernel().stats().packets_seen;
  run("ip link set lan up");
  run("ip link set far up");
  for (int tries = 0; tries < 200 && kernel().stats().packets_seen == before; ++tries) {
    usleep(50'000);  // until IPv6 announces itself
  }
  EXPECT_GT(kernel().stats().packets_seen, before);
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
  std::ofstream("/proc/sys/net/ipv6/conf/all/disable_ipv6") << 1;  // so that the link is silent
  run("ip link set lan up");
  run("ip link set far up");
  const ClsactFilter ours(program(), index, Way::kArriving);
  LIBBPF_OPTS(bpf_tc_hook, hook, .ifindex = static_cast<int>(index),
              .attach_point = BPF_TC_INGRESS);
  LIBBPF_OPTS(bpf_tc_opts, other, .prog_fd = program(), .handle = 1, .priority = 100);
  ASSERT_EQ(bpf_tc_attach(&hook, &other), 0);

  const Count before = kernel().stats().packets_seen;
  const Descriptor sender(socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0));
  if (!sender) {
    throw_errno("cannot open a packet socket");
  }
  const sockaddr_ll far{.sll_family = AF_PACKET,
                        .sll_ifindex = static_cast<int>(LinkInfo::require("far").index)};
  const std::array<char, 60> frame{};
  ASSERT_EQ(sendto(sender.get(), frame.data(), frame.size(), 0,
                   reinterpret_cast<const sockaddr*>(&far), sizeof(far)),
            frame.size());
  for (int tries = 0; tries < 100 && kernel().stats().packets_seen < before + 2; ++tries) {
    usleep(50'000);
  }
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
