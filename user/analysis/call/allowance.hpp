#pragma once

#include <algorithm>

#include "events/time.hpp"

namespace mediatap {

/// Lets `burst` through at once, and then one for each `cost`.
struct Allowance {
  bool take(Timestamp now) {
    paid_until = std::clamp(paid_until, now, now + burst * cost);
    const bool is_allowed = paid_until + cost <= now + burst * cost;
    paid_until += is_allowed ? cost : 0s;
    return is_allowed;
  }

  int burst;
  Duration cost;
  Timestamp paid_until;
};

}  // namespace mediatap
