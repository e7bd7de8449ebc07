/// Sends voice from the lab's client to one of its server's addresses, faster than a socket could.
/// It prints the packets that it sent, and the seconds that this took.
/// usage: flood GATEWAY_MAC PACKETS_PER_SECOND SECONDS
#include <bpf/bpf.h>
#include <fmt/core.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netinet/in.h>

#include <algorithm>
#include <memory>

#include "flood.skel.h"
#include "mediatap/descriptor.hpp"
#include "simulate/scenario.hpp"
#include "support/packet.hpp"

namespace mediatap::test {
namespace {

constexpr std::uint32_t kBurst = 4096;
constexpr std::uint32_t kStreams = 2000;
constexpr double kMostSeconds = 30;

bool is_the_labs_client() {
  ifaddrs* first = nullptr;
  bool found = false;
  getifaddrs(&first);
  for (const ifaddrs* one = first; one != nullptr; one = one->ifa_next) {
    found |=
        one->ifa_addr != nullptr && one->ifa_addr->sa_family == AF_INET &&
        std::string_view(one->ifa_name) == "eth0" &&
        ntohl(reinterpret_cast<const sockaddr_in*>(one->ifa_addr)->sin_addr.s_addr) == 0x0a4d0002;
  }
  freeifaddrs(first);
  return found;
}

void flood(std::string mac, double rate, double seconds) {
  const std::unique_ptr<flood_bpf, void (*)(flood_bpf*)> program(flood_bpf__open_and_load(),
                                                                 flood_bpf__destroy);
  if (!program) {
    throw_errno("cannot load the sender");
  }
  program->data->streams = kStreams;
  std::erase(mac, ':');
  const Wire whole =
      sim::udp_frame({sim::client_address(0), 1024}, {sim::server_address(9), 60'000},
                     (rtp({.type = 8}) / payload(160)).wire());
  const Wire frame = hex(mac).wire().append(whole.bytes().subspan(6));
  const xdp_md context{.data_end = static_cast<__u32>(frame.size()),
                       .ingress_ifindex = if_nametoindex("eth0")};
  const auto start = std::chrono::steady_clock::now();
  const auto elapsed = [=] { return to_seconds(std::chrono::steady_clock::now() - start); };
  while (elapsed() < seconds) {
    if (program->bss->sent > rate * elapsed()) {
      continue;
    }
    LIBBPF_OPTS(bpf_test_run_opts, run, .data_in = frame.bytes().data(),
                .data_size_in = static_cast<__u32>(frame.size()), .ctx_in = &context,
                .ctx_size_in = sizeof(context), .repeat = kBurst,
                .flags = BPF_F_TEST_XDP_LIVE_FRAMES);
    if (bpf_prog_test_run_opts(bpf_program__fd(program->progs.flood), &run) != 0) {
      throw_errno("cannot send");
    }
  }
  fmt::print("{} {}\n", program->bss->sent, elapsed());
}

}  // namespace
}  // namespace mediatap::test

int main(int argc, char** argv) try {
  using namespace mediatap::test;
  if (argc != 4 || !is_the_labs_client()) {
    throw std::runtime_error(
        "usage, on the lab's client: flood GATEWAY_MAC PACKETS_PER_SECOND SECONDS");
  }
  flood(argv[1], std::stod(argv[2]), std::min(std::stod(argv[3]), kMostSeconds));
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
