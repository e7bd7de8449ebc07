#pragma once

#include <optional>

#include "simulate/world.hpp"

namespace mediatap::sim {

/// Ordinary Wi-Fi, of which nobody would complain. It is the same for both directions.
class Wifi {
 public:
  explicit Wifi(World& world);

  /// How long a packet that is sent at `time` is held up. Empty if it is lost.
  std::optional<Duration> delay_at(Duration time);

 private:
  void plan_scan(Duration after);
  void plan_roam(Duration after);

  World& world_;
  Span scan_;  // the radio listens on other channels, and packets wait
  Span roam_;  // it moves to another access point, and packets are lost
};

}  // namespace mediatap::sim
