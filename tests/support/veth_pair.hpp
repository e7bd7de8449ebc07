#pragma once

#include <fcntl.h>
#include <linux/if_packet.h>
#include <sched.h>
#include <sys/socket.h>

#include <fstream>
#include <map>

#include "analysis/analyzer.hpp"
#include "capture/live/watched_links.hpp"
#include "support/rig.hpp"

namespace mediatap::test {

/// The silent links "lan" and "far", in a network namespace of this test's own.
class VethPair : public testing::Test {
 protected:
  void SetUp() override {
    SKIP_WITHOUT_BPF();
    ASSERT_EQ(unshare(CLONE_NEWNET), 0);
    std::ofstream("/proc/sys/net/ipv6/conf/default/disable_ipv6") << 1;
    make_links();
  }
  void TearDown() override { setns(home_.get(), CLONE_NEWNET); }

  void make_links() {
    run("ip link add lan up type veth peer name far");
    run("ip link set far up");
    index = LinkInfo::require("lan").index;
  }

  /// Shared by all tests, because loading is slow under emulation.
  static KernelDatapath& kernel(bool without_tcx = !kernel_has_tcx()) {
    static EventLog log;
    static Analyzer analyzer(log);
    static std::map<bool, KernelDatapath> loaded;
    const KernelDatapath::Live live{.without_tcx = without_tcx};
    return loaded.try_emplace(without_tcx, default_options(), analyzer, live).first->second;
  }

  /// The guest's shell has its own, lesser `ip` and `tc`.
  static bool succeeds(const std::string& command) {
    const char* tools = std::getenv("MEDIATAP_TEST_TOOLS");
    const std::string line =
        "PATH=$PATH:/usr/sbin; " + std::string(tools != nullptr ? tools : "") + command;
    // NOLINTNEXTLINE(bugprone-command-processor): the commands are the tests' own
    return std::system(line.c_str()) == 0;
  }
  static void run(const std::string& command) { ASSERT_TRUE(succeeds(command)) << command; }

  static void send(const std::string& link, const Packet& packet, int times = 1) {
    const Descriptor sender(socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0));
    const sockaddr_ll to{.sll_family = AF_PACKET,
                         .sll_ifindex = static_cast<int>(LinkInfo::require(link).index)};
    const Wire frame = packet.wire();
    while (times-- > 0) {
      // ENOBUFS is a shaper's drop.
      if (!sender || (sendto(sender.get(), frame.bytes().data(), frame.size(), 0,
                             reinterpret_cast<const sockaddr*>(&to), sizeof(to)) < 0 &&
                      errno != ENOBUFS)) {
        throw_errno("cannot send on " + link);
      }
    }
  }

  static bool eventually(auto&& holds) {
    for (int tries = 0; tries < 400 && !holds(); ++tries) {
      usleep(50'000);
    }
    return holds();
  }

  /// A call's packet arrives on "lan", another leaves by it, and each counts once.
  static void expect_both_ways_measured(const KernelDatapath& datapath) {
    static std::uint16_t number = 0;
    for (const auto& [link, way] : {std::pair("far", up()), std::pair("lan", down())}) {
      const StatsEvent before = datapath.stats();
      ++number;
      send(link, way / zoom_data(number) / zoom_audio({number}) / rtp({number}) / payload(40));
      eventually([&] { return datapath.stats().packets_zoom > before.packets_zoom; });
      const StatsEvent after = datapath.stats();
      EXPECT_EQ(after.packets_zoom, before.packets_zoom + 1) << "sent on " << link;
      EXPECT_EQ(after.skipped[MT_SKIP_CAPTURED_TWICE], before.skipped[MT_SKIP_CAPTURED_TWICE])
          << "sent on " << link;
    }
  }

  const LiveClock clock;
  unsigned index = 0;

 private:
  const Descriptor home_{open("/proc/self/ns/net", O_RDONLY | O_CLOEXEC)};
};

}  // namespace mediatap::test
