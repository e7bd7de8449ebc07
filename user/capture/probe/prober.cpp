#include "capture/probe/prober.hpp"

#include <net/if.h>
#include <spdlog/spdlog.h>

#include <system_error>
#include <utility>

namespace mediatap {

Prober::Prober(const std::vector<std::string>& uplinks) {
  for (const std::string& name : uplinks) {
    uplinks_.emplace_back(Uplink{name}).open(true);
  }
}

/// A PPP device is made anew with each session, and a socket stays bound to the old one.
void Prober::Uplink::open(bool is_ipv4) {
  if (socket && socket->is_ipv4() == is_ipv4 &&
      socket->interface_index() == if_nametoindex(name.c_str())) {
    return;
  }
  try {
    socket.emplace(name, is_ipv4);
  } catch (const std::system_error& error) {
    if (!std::exchange(has_warned, true)) {
      spdlog::warn("{}; calls are judged without probes", error.what());
    }
  }
}

void Prober::aim(const std::vector<ProbeTarget>& targets) {
  UplinkNumber number = 0;
  for (Uplink& uplink : uplinks_) {
    const auto target = std::ranges::find(targets, ++number, &ProbeTarget::uplink);
    if (target == targets.end()) {
      uplink.socket.reset();
    } else {
      uplink.open(target->far_end.is_ipv4());
    }
    uplink.plan.aim(uplink.socket ? Maybe<ProbeTarget>(*target) : std::nullopt);
  }
}

std::vector<ProbeResult> Prober::step(const LiveClock& clock) {
  std::vector<ProbeResult> results;
  for (Uplink& uplink : uplinks_) {
    if (!uplink.socket) {
      continue;
    }
    for (const EchoAnswer& answer : uplink.socket->receive()) {
      uplink.plan.add(answer, clock.now());
    }
    if (const auto echo = uplink.plan.next(clock.now()); echo && !uplink.socket->send(*echo)) {
      uplink.plan.take_back();
    }
    std::ranges::copy(uplink.plan.take_results(clock.now()), std::back_inserter(results));
  }
  return results;
}

Timestamp Prober::next_time() const {
  Timestamp next = Timestamp::max();
  for (const Uplink& uplink : uplinks_) {
    next = std::min(next, uplink.plan.next_time());
  }
  return next;
}

}  // namespace mediatap
