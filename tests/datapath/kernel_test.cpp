#include <bpf/bpf.h>
#include <linux/pkt_cls.h>
#include <sys/utsname.h>

#include <algorithm>

#include "analysis/analyzer.hpp"
#include "capture/datapath/kernel_datapath.hpp"
#include "capture/recorder/packet_scrubber.hpp"
#include "support/rig.hpp"

namespace mediatap::test {
namespace {

/// The programs as they run on a link, without the replay switch.
class LivePrograms : public testing::Test {
 protected:
  void SetUp() override {
    SKIP_WITHOUT_BPF();
    DatapathOptions options = default_options();
    options.ring_bytes = 4096;
    kernel.emplace(options, analyzer, KernelDatapath::Live{});
  }

  /// Returns the program's verdict, and checks that the packet is unchanged.
  int run(Hook hook, const Packet& packet) {
    const Wire in = packet.wire();
    std::vector<std::uint8_t> out(in.size() + 256);
    LIBBPF_OPTS(bpf_test_run_opts, options, .data_in = in.bytes().data(), .data_out = out.data(),
                .data_size_in = static_cast<__u32>(in.size()),
                .data_size_out = static_cast<__u32>(out.size()));
    EXPECT_EQ(bpf_prog_test_run_opts(kernel->program(hook), &options), 0);
    out.resize(options.data_size_out);
    EXPECT_THAT(out, testing::ElementsAreArray(in.bytes()));
    return static_cast<int>(options.retval);
  }

  void finish() {
    kernel->drain();
    kernel->sweep(kStart, Sweep::kAll);
    analyzer.tick(kStart, {true, true, true});
  }

  EventLog log;
  Analyzer analyzer{log};
  std::optional<KernelDatapath> kernel;
};

Packet audio(std::uint16_t number) {
  return up() / zoom_data(number) / zoom_audio({number}) / rtp({number}) / payload(100);
}

TEST(Verifier, HasRoomWithEveryOptionOn) {
  SKIP_WITHOUT_BPF();
  DatapathOptions options = default_options();
  options.copy_packets = MT_COPY_ZOOM | MT_COPY_RTP | MT_COPY_SIGNALLING | MT_COPY_ONLY_HEADERS;
  options.rtp_check_padding = true;
  EventLog log;
  Analyzer analyzer(log);
  const KernelDatapath kernel(options, analyzer, KernelDatapath::Live{.without_tcx = true});
  utsname system{};
  uname(&system);
  for (const auto& [hook, name] :
       {std::pair(Hook::kXdp, "XDP"), std::pair(Hook::kTcIn, "TC ingress"),
        std::pair(Hook::kTcOut, "TC egress"), std::pair(Hook::kTap, "packet socket")}) {
    const std::uint32_t count = kernel.verified_instructions(hook);
    std::printf("verifier: Linux %s walks %u instructions of the %s program\n", system.release,
                count, name);
    EXPECT_THAT(count, testing::AllOf(testing::Gt(0), testing::Lt(600'000)));
  }
}

TEST(StrictAlignment, IsDemandedOnlyWhereTheUsualProgramsAreRefused) {
  SKIP_WITHOUT_BPF();
  EventLog log;
  Analyzer analyzer(log);
  std::string refusal;
  try {
    const KernelDatapath usual(default_options(), analyzer,
                               KernelDatapath::Replay{.strictly_aligned = false});
  } catch (const std::system_error& error) {
    refusal = error.what();
  }
  EXPECT_EQ(refusal.find("misaligned") != std::string::npos, kernel_demands_alignment()) << refusal;
}

TEST_F(LivePrograms, PassEveryPacketOnUnchanged) {
  for (const Packet& packet : {audio(1), up() / payload(10), ethernet() / payload(46)}) {
    EXPECT_EQ(run(Hook::kXdp, packet), XDP_PASS);
    EXPECT_EQ(run(Hook::kTcIn, packet), TC_ACT_UNSPEC);
    EXPECT_EQ(run(Hook::kTcOut, packet), TC_ACT_UNSPEC);
  }
}

TEST_F(LivePrograms, CountDroppedRecordsAndDoNotCallThemLoss) {
  for (std::uint16_t number = 0; number < 200; ++number) {
    run(Hook::kXdp, audio(number));
    if (number == 100) {
      kernel->drain();
    }
  }
  finish();
  const Fields stream = log.only("stream_end");
  EXPECT_GT(kernel->stats().records_dropped, 100);
  EXPECT_EQ(stream["packets_unmeasured"], kernel->stats().records_dropped);
  EXPECT_EQ(stream["packets"], 200);
  EXPECT_EQ(stream["sequence_gaps"], 0);
}

TEST_F(LivePrograms, TheRingFollowsTheTrafficAndLosesNoRecordAsItDoes) {
  DatapathOptions options = default_options();
  options.idle_ring_bytes = 16'384;
  kernel.emplace(options, analyzer, KernelDatapath::Live{});
  std::uint16_t number = 0;
  const auto burst = [&](int count) {
    while (count-- > 0) {
      run(Hook::kXdp, audio(number++));
    }
    kernel->drain();
  };
  burst(1);
  EXPECT_TRUE(kernel->has_small_ring());
  burst(50);
  burst(500);
  EXPECT_FALSE(kernel->has_small_ring());
  kernel->sweep(Timestamp(1s), Sweep::kIdle);
  run(Hook::kXdp, audio(number++));
  kernel->sweep(Timestamp(70s), Sweep::kIdle);
  EXPECT_TRUE(kernel->has_small_ring());
  burst(1);
  finish();
  EXPECT_EQ(kernel->stats().records_dropped, 0);
  EXPECT_EQ(log.sum("stream_end", "packets"), number);
  EXPECT_EQ(log.sum("stream_end", "packets_unmeasured"), 0);
}

TEST(PacketCopies, OfAMergedPacketAreItsDatagrams) {
  SKIP_WITHOUT_BPF();
  std::vector<std::vector<std::uint8_t>> payloads;
  DatapathOptions options = default_options();
  options.copy_packets = MT_COPY_ZOOM;
  options.on_packet = [&](const mt_packet_record& record) {
    const OwnedFrame frame = whole_frame(record);
    EXPECT_EQ(ByteView(frame.bytes).u16(38), frame.wire_length - 34);
    payloads.emplace_back(frame.bytes.begin() + 42, frame.bytes.end());
  };
  EventLog log;
  Analyzer analyzer(log);
  KernelDatapath kernel(options, analyzer, KernelDatapath::Live{});
  const Packet first = zoom_data(1) / zoom_audio({1}) / rtp({1}) / payload(100);
  const Packet second = zoom_data(2) / zoom_audio({2}) / rtp({2}) / payload(60);
  const Wire wire = (up() / first / second).wire();
  const __sk_buff merged{.gso_segs = 2, .gso_size = static_cast<__u32>(first.wire().size())};
  LIBBPF_OPTS(bpf_test_run_opts, run, .data_in = wire.bytes().data(),
              .data_size_in = static_cast<__u32>(wire.size()), .ctx_in = &merged,
              .ctx_size_in = sizeof(merged));
  ASSERT_EQ(bpf_prog_test_run_opts(kernel.program(Hook::kTcIn), &run), 0);
  kernel.drain();
  ASSERT_EQ(payloads.size(), 2);
  EXPECT_TRUE(std::ranges::equal(payloads[0], first.wire().bytes()));
  EXPECT_TRUE(std::ranges::equal(payloads[1], second.wire().bytes()));
}

TEST_F(LivePrograms, CheckThePaddingOfEachDatagramInAMergedPacket) {
  DatapathOptions options = default_options();
  options.rtp_min_packets = 2;
  options.rtp_check_padding = true;
  kernel.emplace(options, analyzer, KernelDatapath::Live{});
  const auto is_taken_for_rtp = [&](std::uint16_t port, std::uint8_t second_padding) {
    const Packet first = rtp({1, 160, 0, false, 7, {}, true}) / payload(160, 4);
    const Packet second = rtp({2, 320, 0, false, 7, {}, true}) / payload(160, second_padding);
    const Wire wire = (up(kUnlisted, port) / first / second).wire();
    const __sk_buff merged{.gso_segs = 2, .gso_size = static_cast<__u32>(first.wire().size())};
    LIBBPF_OPTS(bpf_test_run_opts, test, .data_in = wire.bytes().data(),
                .data_size_in = static_cast<__u32>(wire.size()), .ctx_in = &merged,
                .ctx_size_in = sizeof(merged));
    const Count before = kernel->stats().packets_rtp;
    EXPECT_EQ(bpf_prog_test_run_opts(kernel->program(Hook::kTcIn), &test), 0);
    return kernel->stats().packets_rtp > before;
  };
  EXPECT_TRUE(is_taken_for_rtp(5004, 4));
  EXPECT_FALSE(is_taken_for_rtp(5006, 200));
}

TEST(KernelAndUserSpace, GiveTheSameEventsForASimulatedCall) {
  SKIP_WITHOUT_BPF();
  sim::Meeting meeting{.span = {0s, 6s}, .p2p = {3s, 2s}, .retransmits = true};
  meeting.participants[0].screen = true;
  meeting.participants[0].faults = {{.amount = 0.1, .span = {1s, 4s}}};
  const auto events_of = [&](Build build) {
    Rig rig(build);
    rig.simulate({.meetings = {meeting}});
    return rig.finish().events;
  };
  const auto expected = events_of(Build::kUser);
  EXPECT_GT(expected.size(), 30);
  EXPECT_EQ(events_of(Build::kXdp), expected);
  EXPECT_EQ(events_of(Build::kTc), expected);
}

}  // namespace
}  // namespace mediatap::test
