#include "simulate/wifi.hpp"

namespace mediatap::sim {
namespace {

constexpr double kLostShare = 0.002;
constexpr double kRetriedShare = 0.02;

}  // namespace

Wifi::Wifi(World& world) : world_(world) {
  plan_scan(-30s);
  plan_roam(-5min);
}

void Wifi::plan_scan(Duration after) {
  scan_ = {after + 30s + world_.up_to(60s), 60ms + world_.up_to(100ms)};
}

void Wifi::plan_roam(Duration after) {
  roam_ = {after + 5min + world_.up_to(20min), 200ms + world_.up_to(300ms)};
}

std::optional<Duration> Wifi::delay_at(Duration time) {
  // Packets on their way from the far end ask a little ahead of the others.
  if (time > scan_.start + 1s) {
    plan_scan(time);
  }
  if (time > roam_.start + 1s) {
    plan_roam(time);
  }
  if (roam_.holds(time) || world_.fraction() < kLostShare) {
    return std::nullopt;
  }
  const Duration waiting = scan_.holds(time) ? scan_.start + scan_.length - time : 0s;
  return waiting + world_.up_to(world_.fraction() < kRetriedShare ? 30ms : 3ms);
}

}  // namespace mediatap::sim
