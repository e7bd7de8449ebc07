/// Prints a line for each hook, packet and number of flows: those three, and then the nanoseconds
/// of the datapath and of its reference, each over an empty program's. For a profile, an
/// argument such as "TC Zoom 1." chooses the cases.
#include <fmt/core.h>

#include "capture/datapath/bpf_map.hpp"
#include "capture/datapath/kernel_datapath.hpp"
#include "reference.skel.h"
#include "support/packet.hpp"

namespace mediatap::test {
namespace {

constexpr int kRepeats = 100'000;  // which the ring buffers can hold
constexpr int kRounds = 15;

struct Ignore final : Observer {
  void on_media(const mt_media_record& /*record*/) override {}
  void on_flow(const mt_flow_record& /*record*/) override {}
  void on_tcp(const mt_tcp_record& /*record*/) override {}
  void on_control(const mt_control_record& /*record*/) override {}
  void on_flow_entry(const mt_flow_key& /*key*/, const mt_flow& /*flow*/,
                     bool /*removed*/) override {}
  void on_stream_removed(const mt_stream_key& /*key*/, const mt_stream& /*stream*/) override {}
};

struct Case {
  std::string name;
  Packet packet;
  bool media;
};

Text name_of(Hook hook) { return hook == Hook::kXdp ? "XDP" : "TC"; }

void measure(Hook hook, const Case& one, std::uint32_t flows) {
  Ignore ignore;
  KernelDatapath kernel({.zoom_networks = NetworkList::built_in_zoom(),
                         .max_streams = 131'072,
                         .max_candidates = 131'072,
                         .idle_ring_bytes = 16U << 20,
                         .rtp_min_packets = 1},
                        ignore, KernelDatapath::Live{});
  const std::unique_ptr<reference_bpf, void (*)(reference_bpf*)> reference(
      reference_bpf__open_and_load(), reference_bpf__destroy);
  if (!reference) {
    throw_errno("cannot load the reference programs");
  }
  const std::unique_ptr<ring_buffer, void (*)(ring_buffer*)> ring(
      ring_buffer__new(
          bpf_map__fd(reference->maps.records), [](void*, void*, std::size_t) { return 0; },
          nullptr, nullptr),
      ring_buffer__free);
  reference->data->flow_count = flows;
  const auto& [driver, empty, bulk, media] = [&] {
    const auto& p = reference->progs;
    return hook == Hook::kXdp ? std::array{p.xdp_driver, p.xdp_empty, p.xdp_bulk, p.xdp_media}
                              : std::array{p.tc_driver, p.tc_empty, p.tc_bulk, p.tc_media};
  }();
  const BpfMap<int, int> target(hook == Hook::kXdp ? reference->maps.xdp_target
                                                   : reference->maps.tc_target);
  const std::array programs{bpf_program__fd(empty), kernel.program(hook),
                            bpf_program__fd(one.media ? media : bulk)};
  const Wire wire = one.packet.wire();
  std::array<__u32, 3> best{~0U, ~0U, ~0U};
  for (int round = 0; round < kRounds; ++round) {
    for (std::size_t i = 0; i < programs.size(); ++i) {
      target.set(0, programs[i]);
      LIBBPF_OPTS(bpf_test_run_opts, run, .data_in = wire.bytes().data(),
                  .data_size_in = static_cast<__u32>(wire.size()), .repeat = kRepeats);
      if (bpf_prog_test_run_opts(bpf_program__fd(driver), &run) != 0 || run.retval == XDP_ABORTED) {
        throw_errno("cannot run the programs");
      }
      best[i] = std::min(best[i], run.duration);
      kernel.drain();
      ring_buffer__consume(ring.get());
    }
  }
  if (kernel.stats().records_sent != (one.media ? kRepeats * kRounds : 0)) {
    throw std::runtime_error(one.name + " did not take the path that it stands for");
  }
  fmt::print("{}\t{}\t{}\t{}\t{}\n", name_of(hook), one.name, flows, best[1] - best[0],
             best[2] - best[0]);
}

}  // namespace
}  // namespace mediatap::test

int main(int argc, char** argv) try {
  using namespace mediatap;
  using namespace mediatap::test;
  const std::string chosen = argc > 1 ? argv[1] : "";
  const Packet from_server = ethernet() / ip(kClient, kUnlisted);
  const std::vector<Case> cases{
      {"TCP", from_server / tcp(443, 50000) / payload(1400), false},
      {"QUIC", from_server / udp(443, 50000) / payload(1300, 0x45), false},
      {"Zoom",
       up() / zoom_data(1) / zoom_video(1, 1) / rtp({.extensions = Wire().fill(20)}) /
           payload(1000),
       true},
      {"RTP", up(kUnlisted, 5004) / rtp({}) / payload(160), true},
  };
  for (const Hook hook : {Hook::kTcIn, Hook::kXdp}) {
    for (const Case& one : cases) {
      for (const std::uint32_t flows : {1, 100'000}) {
        if (fmt::format("{} {} {}.", name_of(hook), one.name, flows).find(chosen) !=
            std::string::npos) {
          measure(hook, one, flows);
        }
      }
    }
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
