#include "simulate/tcp_connection.hpp"

namespace mediatap::sim {
namespace {

constexpr int kTries = 8;
constexpr Duration kMinimumTimeout = 200ms;

/// SYN and FIN each take a number.
std::uint32_t numbers_taken(const TcpFields& fields, std::size_t size) {
  return static_cast<std::uint32_t>(size) +
         ((fields.flags & (TcpFields::kSyn | TcpFields::kFin)) != 0 ? 1 : 0);
}

}  // namespace

TcpConnection::TcpConnection(World& world, Path& path, const Endpoint& client,
                             const Endpoint& server)
    : world_(world), path_(path), client_(client), server_(server) {
  for (Half& one : halves_) {
    one.next = one.received = static_cast<std::uint32_t>(world.random());
  }
}

void TcpConnection::open() {
  transmit(Direction::kUp, {half(Direction::kUp).next++, 0, TcpFields::kSyn}, 0, kTries);
}

void TcpConnection::send(Direction direction, std::size_t size) {
  const std::uint32_t sequence = half(direction).next;
  half(direction).next += static_cast<std::uint32_t>(size);
  transmit(direction, {.sequence = sequence}, size, kTries);
}

void TcpConnection::close() {
  for (const Direction direction : {Direction::kUp, Direction::kDown}) {
    transmit(direction, {half(direction).next++, 0, TcpFields::kFin | TcpFields::kAck}, 0, 1);
  }
}

void TcpConnection::transmit(Direction direction, TcpFields fields, std::size_t size,
                             int tries_left) {
  if ((fields.flags & TcpFields::kAck) != 0) {
    fields.acknowledged = half(opposite(direction)).received;
  }
  const bool up = direction == Direction::kUp;
  const Path::Fate fate =
      path_.send(direction, tcp_frame(up ? client_ : server_, up ? server_ : client_, fields, size),
                 [=, this] { receive(direction, fields, size); });
  if (!fate.arrives && tries_left > 1) {
    world_.at(world_.now() + path_.round_trip() + kMinimumTimeout,
              [=, this] { transmit(direction, fields, size, tries_left - 1); });
  }
}

void TcpConnection::receive(Direction direction, const TcpFields& fields, std::size_t size) {
  if (numbers_taken(fields, size) == 0) {
    return;
  }
  Half& incoming = half(direction);
  incoming.beyond_hole[fields.sequence] = fields.sequence + numbers_taken(fields, size);
  while (const auto segment = incoming.beyond_hole.extract(incoming.received)) {
    incoming.received = segment.mapped();
  }
  const Direction back = opposite(direction);
  if (fields.flags == TcpFields::kSyn) {
    transmit(back, {half(back).next++, 0, TcpFields::kSyn | TcpFields::kAck}, 0, kTries);
  } else {
    transmit(back, {.sequence = half(back).next}, 0, 1);
  }
}

}  // namespace mediatap::sim
