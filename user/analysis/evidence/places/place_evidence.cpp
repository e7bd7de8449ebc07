#include "analysis/evidence/places/place_evidence.hpp"

namespace mediatap {
namespace {

void move_from_wan(Side side, Place place, Symptoms& symptoms) {
  const auto move = [=](auto& one) {
    if (one.side == Side::kWan) {
      one.side = side;
      one.place = place;
    }
    return true;
  };
  symptoms.revise(move);
  symptoms.revise_glitches(move);
}

}  // namespace

void PlaceEvidence::weigh(const CallReading& call, const Pbx& pbx, Symptoms& symptoms) {
  if (pbx.outer != nullptr) {
    return legs_.weigh(call, *pbx.outer, symptoms);
  }
  if (call.gateway) {
    provider_.weigh_probes(call, symptoms);
    gateway_.weigh(call, symptoms);
    provider_.place(call, symptoms);
  }
  if (call.is_in_tunnel) {
    move_from_wan(Side::kWan, Place::kTunnel, symptoms);
  } else if (pbx.far_side != Side::kWan) {
    move_from_wan(pbx.far_side, Place::kNone, symptoms);
  }
}

const DelayLog* PlaceEvidence::delays(const CallReading& call) const {
  if (const DelayLog* own = gateway_.delays(call.now)) {
    return own;
  }
  return provider_.has_stood_in(call.now) && call.gateway && call.gateway->uplink != nullptr
             ? &call.gateway->uplink->probe_delays()
             : nullptr;
}

}  // namespace mediatap
