#include "simulate/bulk_transfer.hpp"

namespace mediatap::sim {
namespace {

constexpr std::size_t kPayloadSize = 1350;
constexpr std::size_t kAcknowledgementSize = 40;
/// CUBIC's decrease, and about its growth in a round trip.
constexpr double kDecrease = 0.7;
constexpr double kGrowth = 0.05;

}  // namespace

BulkTransfer::BulkTransfer(World& world, const Transfer& plan, std::size_t /*number*/)
    : world_(world),
      plan_(plan),
      path_(world, plan.client),
      client_(client_address(plan.client.host), world.next_port(client_address(plan.client.host))),
      server_(peer_address(plan.client.host), 443),
      round_trip_(path_.round_trip()) {
  world.repeat(plan.span, [this] { return send(); });
}

Wire BulkTransfer::packet_of(std::size_t size) {
  return Wire().u8(0x60 | world_.below(32)).u64(world_.random()).fill_to(size);
}

Duration BulkTransfer::send() {
  const Duration now = world_.now();
  const Path::Fate fate = path_.send_udp(plan_.direction, client_, server_, packet_of(kPayloadSize),
                                         [=, this] { on_arrival(now); });
  if (!fate.arrives && (!last_loss_ || now - *last_loss_ > 2 * round_trip_)) {
    last_loss_ = now;
    window_ = std::max(window_ * kDecrease, 2.0);
  }
  const double shortest_s = 8 * kPayloadSize / plan_.most_bps;
  window_ = std::min(window_, 2 * to_seconds(round_trip_) / shortest_s + 2);
  return from_seconds(std::max(to_seconds(round_trip_) / window_, shortest_s));
}

void BulkTransfer::on_arrival(Duration sent) {
  round_trip_ = world_.now() - sent + path_.round_trip() / 2;
  window_ += last_loss_ ? kGrowth : 1;
  if (++arrived_ % 2 == 0) {
    path_.send_udp(opposite(plan_.direction), client_, server_, packet_of(kAcknowledgementSize));
  }
}

}  // namespace mediatap::sim
