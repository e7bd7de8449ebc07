#include "simulate/download.hpp"

namespace mediatap::sim {
namespace {

constexpr std::size_t kPayloadSize = 1350;
constexpr std::size_t kBytesPerSecond = 250'000;
constexpr int kSegmentSeconds = 3;

}  // namespace

Download::Download(World& world, const Session& plan, std::size_t number)
    : world_(world),
      path_(world, plan.client),
      client_(client_address(plan.client.host, plan.ipv6),
              world.next_port(client_address(plan.client.host, plan.ipv6))),
      server_(peer_address(plan.client.host, plan.ipv6), 443) {
  if (number / 2 % 2 == 0) {
    tcp_.emplace(world, path_, client_, server_);
    world.at(plan.span.start, [this] { tcp_->open(); });
  }
  const Span span = plan.span.after(2 * path_.round_trip() + world.up_to(500ms));
  if (number % 2 == 0) {
    world.repeat(span, [this] {
      fetch(500ms, kSegmentSeconds * kBytesPerSecond);
      return kSegmentSeconds * 1s;
    });
  } else {
    world.at(span.start, [=, this] {
      fetch(span.length, static_cast<std::size_t>(span.length / 1ms) * kBytesPerSecond / 1000);
    });
  }
}

void Download::fetch(Duration time, std::size_t bytes) {
  send(Direction::kUp, 600);
  const Duration gap = time / static_cast<Duration::rep>(bytes / kPayloadSize + 1);
  world_.repeat({world_.now() + path_.round_trip(), time}, [=, this] {
    send(Direction::kDown, kPayloadSize);
    if (!tcp_ && ++packets_ % 4 == 0) {
      send(Direction::kUp, 40);  // QUIC's acknowledgement
    }
    return gap;
  });
}

void Download::send(Direction direction, std::size_t size) {
  if (tcp_) {
    return tcp_->send(direction, size);
  }
  path_.send_udp(direction, client_, server_,
                 Wire().u8(0x40 | world_.below(64)).u64(world_.random()).fill_to(size));
}

}  // namespace mediatap::sim
