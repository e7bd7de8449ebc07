#include "analysis/site/call_status.hpp"

#include "analysis/call/call.hpp"
#include "analysis/call/call_totals.hpp"
#include "analysis/call/legs/legs.hpp"

namespace mediatap {

CallStatus status_of(const Call& call, const CallTrouble* trouble, Timestamp now) {
  // Before this, a call has had no time to show a problem.
  constexpr Duration kYoung = 8s;
  const CallFlow& main = call.media().main_flow();
  const PathMeasurements& measured = call.media().path().measured;
  CallStatus status{Address(main.client_address()), Address(main.far_address()), call.service(),
                    trouble};
  status.uplink = call.state().way_out->uplink;
  const Call* outer = running_outer_leg(call);
  if (outer != nullptr) {
    status.far_end = Address(outer->media().main_flow().far_address());
  }
  if (now - call.start() < kYoung) {
    return status;
  }
  for (const Direction direction : kDirections) {
    status.has_media[direction] =
        now - measured.ways[direction].sender.last_media() < CallMedia::kActive;
    status.has_reports[direction] = has_reports(call, direction);
    const Side side = side_before(direction);
    status.has_probes[side] = measured.rtt[side].source() < RttSource::kRtcp;
  }
  if (now - measured.last_media() < CallMedia::kActive) {
    status.last_round_trip = measured.last_rtt_request;
  }
  if (outer != nullptr) {
    const CallStatus outside = status_of(*outer, nullptr, now);
    status.has_reports[Direction::kUp] = outside.has_reports[Direction::kUp];
    status.has_probes[Side::kWan] = outside.has_probes[Side::kWan];
    status.last_round_trip[Side::kWan] = outside.last_round_trip[Side::kWan];
  }
  return status;
}

}  // namespace mediatap
