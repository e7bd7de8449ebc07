#include <bpf/bpf.h>
#include <fmt/core.h>

#include "analysis/analyzer.hpp"
#include "capture/kernel_datapath.hpp"
#include "support/rig.hpp"

int main() {
  using namespace mediatap;
  using namespace mediatap::test;
  EventLog log;
  Analyzer analyzer(log);
  KernelDatapath kernel({NetworkList::built_in_zoom()}, analyzer, KernelDatapath::Live{});
  const Packet media = up() / zoom_data(1) / zoom_video(1, 1) / rtp({}) / payload(1000);
  const Packet bulk = ethernet() / ip(kUnlisted, kClient) / tcp(443, 50000) / payload(1400);
  for (const auto& [name, packet] : {std::pair("Zoom video", media), {"bulk TCP", bulk}}) {
    const Wire wire = packet.wire();
    bpf_test_run_opts run{.sz = sizeof(run),
                          .data_in = wire.bytes().data(),
                          .data_size_in = static_cast<__u32>(wire.size()),
                          .repeat = 100'000};
    if (bpf_prog_test_run_opts(kernel.program(Hook::kXdp), &run) != 0) {
      return 1;
    }
    fmt::print("BPF, {}: {} ns per packet\n", name, run.duration);
  }
}
