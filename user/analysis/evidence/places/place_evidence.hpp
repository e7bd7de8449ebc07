#pragma once

#include "analysis/evidence/places/gateway_watch.hpp"
#include "analysis/evidence/places/leg_watch.hpp"
#include "analysis/evidence/places/provider_watch.hpp"

namespace mediatap {

/// What a call's far end is, where that is a local PBX.
struct Pbx {
  const OuterSecond* outer = nullptr;
  /// Without that, the side of what the call shows beyond the monitor.
  Side far_side = Side::kWan;
};

/// Gives one call's symptoms their places, and the sides that go with those.
class PlaceEvidence {
 public:
  static bool has_any(const CallReading& call, const Pbx& pbx) {
    return call.gateway || call.is_in_tunnel || pbx.outer != nullptr || pbx.far_side != Side::kWan;
  }

  void weigh(const CallReading& call, const Pbx& pbx, Symptoms& symptoms);

  const GatewayWatch& gateway() const { return gateway_; }
  /// What to compare with the link's load in place of the call's own delay, or null.
  const DelayLog* delays(const CallReading& call) const;

 private:
  GatewayWatch gateway_;
  ProviderWatch provider_;
  LegWatch legs_;
};

}  // namespace mediatap
