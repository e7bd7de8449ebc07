#pragma once

#include "analysis/gateway/gateway.hpp"
#include "analysis/measure/direction.hpp"

namespace mediatap {

class Call;

/// What both sides of the gateway show of one second of a call.
struct GatewayReading {
  const Uplink* uplink = nullptr;  ///< null if it may be any of several
  bool has_left = false;           ///< its packets have been seen on that link
  bool has_just_moved = false;     ///< to that link, from another
  bool has_public_far_end = false;
  /// A packet that is missing on one side is not just one that the sensor missed.
  bool sees_all = false;
  std::uint8_t dscp = 0;
  Timestamp last_arrival;  ///< of any packet on the uplink
  Timestamp last_down;     ///< when that last had no carrier
  ByDirection<TransitSecond> ways{};
};

/// Once a second, before read_second(): follows the call from uplink to uplink. Empty for a call
/// that stays inside.
Maybe<GatewayReading> read_gateway(Call& call, const Gateway& gateway, Timestamp now);

}  // namespace mediatap
