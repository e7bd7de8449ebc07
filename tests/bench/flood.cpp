/// Sends RTP from the lab's client to one of its server's addresses. The kernel cuts each write
/// into many datagrams, so that sending costs little. It prints the packets, and the seconds they
/// took. usage: flood PACKETS_PER_SECOND SECONDS
#include <arpa/inet.h>
#include <fmt/core.h>
#include <netinet/udp.h>

#include <algorithm>
#include <array>
#include <vector>

#include "events/time.hpp"
#include "mediatap/descriptor.hpp"

namespace mediatap::test {
namespace {

constexpr std::uint32_t kBurst = 60;
constexpr std::uint32_t kStreams = 500;
constexpr double kMostSeconds = 30;

struct Voice {
  std::uint8_t version = 0x80;
  std::uint8_t type = 8;
  std::uint16_t sequence = 0;
  std::uint32_t timestamp = 0;
  std::uint32_t ssrc = 0;
  std::array<std::uint8_t, 160> samples{};
};

/// It binds to the client's address, and so fails anywhere but in the lab.
Descriptor open_stream(std::uint32_t stream) {
  Descriptor sender(socket(AF_INET, SOCK_DGRAM, 0));
  const sockaddr_in from{AF_INET, htons(2000 + 2 * stream), {inet_addr("10.77.0.2")}};
  const sockaddr_in to{AF_INET, htons(60'000), {inet_addr("198.18.0.11")}};
  const int size = sizeof(Voice);
  if (!sender || bind(sender.get(), reinterpret_cast<const sockaddr*>(&from), sizeof(from)) != 0 ||
      connect(sender.get(), reinterpret_cast<const sockaddr*>(&to), sizeof(to)) != 0 ||
      setsockopt(sender.get(), SOL_UDP, UDP_SEGMENT, &size, sizeof(size)) != 0) {
    throw_errno("cannot send as the lab's client");
  }
  return sender;
}

void flood(double rate, double seconds) {
  std::vector<Descriptor> senders;
  senders.reserve(kStreams);
  for (std::uint32_t stream = 0; stream < kStreams; ++stream) {
    senders.push_back(open_stream(stream));
  }
  const auto start = std::chrono::steady_clock::now();
  const auto elapsed = [=] { return to_seconds(std::chrono::steady_clock::now() - start); };
  std::array<Voice, kBurst> burst{};
  std::uint32_t bursts = 0;
  while (elapsed() < seconds) {
    if (bursts * kBurst > rate * elapsed()) {
      continue;
    }
    std::uint32_t number = bursts / kStreams * kBurst;
    const std::uint32_t stream = bursts++ % kStreams;
    for (Voice& packet : burst) {
      packet.sequence = htons(static_cast<std::uint16_t>(number));
      packet.timestamp = htonl(160 * number++);
      packet.ssrc = stream + 1;
    }
    if (write(senders[stream].get(), burst.data(), sizeof(burst)) < 0) {
      throw_errno("cannot send");
    }
  }
  fmt::print("{} {}\n", bursts * kBurst, elapsed());
}

}  // namespace
}  // namespace mediatap::test

int main(int argc, char** argv) try {
  using namespace mediatap::test;
  if (argc != 3) {
    throw std::runtime_error("usage, on the lab's client: flood PACKETS_PER_SECOND SECONDS");
  }
  flood(std::stod(argv[1]), std::min(std::stod(argv[2]), kMostSeconds));
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
