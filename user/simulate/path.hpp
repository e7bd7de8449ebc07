#pragma once

#include <array>

#include "simulate/wifi.hpp"
#include "simulate/world.hpp"

namespace mediatap::sim {

constexpr Direction opposite(Direction direction) {
  return direction == Direction::kUp ? Direction::kDown : Direction::kUp;
}

/// The way between one client and the outside: the LAN, the monitor, and the WAN.
class Path {
 public:
  struct Fate {
    bool passes_monitor = false;  ///< never for a participant that is not local
    bool arrives = false;
  };

  Path(World& world, const Participant& plan) : world_(world), plan_(plan) {
    if (plan.is_on_wifi) {
      wifi_.emplace(world);
    }
  }

  enum class Load { kOther, kMedia };

  Fate send(Direction direction, Wire frame, World::Action on_arrival = {},
            Load load = Load::kOther);
  Fate send_udp(Direction direction, const Endpoint& client, const Endpoint& far_end,
                const Wire& payload, World::Action on_arrival = {}, Load load = Load::kOther) {
    const bool up = direction == Direction::kUp;
    return send(direction, udp_frame(up ? client : far_end, up ? far_end : client, payload),
                std::move(on_arrival), load);
  }
  Duration round_trip() const { return 2 * (plan_.lan_delay + plan_.wan_delay); }
  bool is_monitored() const { return plan_.local; }

 private:
  /// When a packet that enters a side at `time` leaves it, if it does.
  std::optional<Duration> cross(Side side, Direction direction, Duration time, Load load,
                                std::size_t bytes);

  World& world_;
  const Participant& plan_;
  std::optional<Wifi> wifi_;
  std::array<std::array<Duration, 2>, 2> last_exit_{};  // by side and direction
};

}  // namespace mediatap::sim
