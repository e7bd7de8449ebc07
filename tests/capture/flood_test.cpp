#include <bpf/bpf.h>

#include <cstring>
#include <thread>

#include "analysis/analyzer.hpp"
#include "capture/datapath/kernel_datapath.hpp"
#include "support/row.hpp"

namespace mediatap::test {
namespace {

class Flood : public EveryBuild {};
INSTANTIATE_TEST_SUITE_P(, Flood, testing::Values(Build::kUser, Build::kXdp), build_name);

TEST_P(Flood, AMillionJunkFlowsLeaveTheTablesBoundedAndACallExact) {
  const DatapathOptions options{.max_flows = 4096, .max_candidates = 1024};
  Rig rig(GetParam(), options);
  const Wire wire = (up(kUnlisted, 5004) / rtp({})).wire();
  std::vector<std::uint8_t> junk(wire.bytes().begin(), wire.bytes().end());
  for (std::uint32_t i = 0; i < 1'000'000; ++i) {
    const Duration time = i * 10us;
    if (const auto number = static_cast<std::uint16_t>(i / 2000); i % 2000 == 0) {
      rig.send(time,
               down() / zoom_data(number, 4) / zoom_audio({number}) / rtp({number, number * 960U}));
    }
    std::memcpy(&junk[26], &i, sizeof(i));
    junk[42] = i % 2 == 0 ? 0x80 : 0x55;
    rig.send(ethernet_frame(kStart + time, junk));
  }
  const EventLog log = rig.finish();
  expect_fields(log.only("stream_end"), {{"packets", 500}, {"sequence_gaps", 0}});
  expect_fields(log.only("flow_end"), {{"down_packets", 500}, {"down_packets_lost", 0}});
  const Fields stats = log.only("stats");
  EXPECT_GT(stats["skipped_flow_table_full"], 900'000);
  EXPECT_LE(stats["flow_table_entries"], options.max_flows);
  EXPECT_LE(stats["candidate_table_entries"], options.max_candidates);
}

/// The short cuts to a stream must survive tables that grow, and entries that go and come back.
TEST_P(Flood, ThousandsOfStreamsThatComeAndGoKeepTheirOwnCounts) {
  constexpr std::uint32_t kStreams = 3000;
  Rig rig(GetParam());
  const auto send = [&](Duration time, std::uint32_t ssrc, std::uint16_t number) {
    rig.send(time,
             up(kUnlisted, 5004 + ssrc % 7) /
                 rtp({.sequence = number, .timestamp = number * 160U, .type = 0, .ssrc = ssrc}) /
                 payload(ssrc % 100));
  };
  for (const Duration start : {0s, 100s}) {
    for (std::uint16_t step = 0; step < kStreams + 8; ++step) {
      for (std::uint16_t age = 0; age < 8; ++age) {
        if (step > age && step - age <= int{kStreams}) {
          send(start + step * 20ms, step - age, age);
        }
      }
    }
  }
  const auto streams = rig.finish().all("stream_end");
  EXPECT_EQ(streams.size(), 2 * kStreams);
  for (const Fields& stream : streams) {
    ASSERT_EQ(stream["packets"], 8) << stream;
    ASSERT_EQ(stream["media_bytes"], 8 * (std::stoi(stream.text("ssrc"), nullptr, 16) % 100));
  }
}

TEST(TwoCpus, EachWithOneDirectionOfAFlowLoseNoCount) {
  SKIP_WITHOUT_BPF();
  if (std::thread::hardware_concurrency() < 2) {
    std::puts("skipped: needs two CPUs");
    GTEST_SKIP();
  }
  constexpr int kPackets = 2'000'000;
  EventLog log;
  Analyzer analyzer(log);
  KernelDatapath kernel(default_options(), analyzer, KernelDatapath::Live{});
  const auto send = [&](const Packet& packet, int cpu) {
    cpu_set_t cpus;
    CPU_ZERO(&cpus);
    CPU_SET(cpu, &cpus);
    EXPECT_EQ(sched_setaffinity(0, sizeof(cpus), &cpus), 0);
    const Wire wire = packet.wire();
    LIBBPF_OPTS(bpf_test_run_opts, run, .data_in = wire.bytes().data(),
                .data_size_in = static_cast<__u32>(wire.size()), .repeat = kPackets);
    EXPECT_EQ(bpf_prog_test_run_opts(kernel.program(Hook::kTcIn), &run), 0);
  };
  {
    const std::jthread first(send, up() / zoom_data(1) / zoom_filler(1), 0);
    const std::jthread second(send, down() / zoom_data(1, 4) / zoom_filler(1), 1);
  }
  kernel.sweep(kStart, Sweep::kAll);
  analyzer.tick(kStart, {true, true, true});
  expect_fields(log.only("flow_end"), {{"up_packets", kPackets},
                                       {"down_packets", kPackets},
                                       {"up_filler_percent", 100},
                                       {"down_filler_percent", 100}});
  EXPECT_EQ(kernel.stats().packets_seen, 2 * kPackets);
}

}  // namespace
}  // namespace mediatap::test
