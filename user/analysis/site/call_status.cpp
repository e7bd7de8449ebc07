#include "analysis/site/call_status.hpp"

#include "analysis/call/call.hpp"
#include "analysis/call/call_totals.hpp"

namespace mediatap {

CallStatus status_of(const Call& call, const CallTrouble* trouble, Timestamp now) {
  // Before this, a call has had no time to show a problem.
  constexpr Duration kYoung = 8s;
  const CallFlow& main = call.media().main_flow();
  const PathMeasurements& measured = call.media().path().measured;
  CallStatus status{Address(main.client_address()), Address(main.far_address()), call.service(),
                    trouble};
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
  return status;
}

}  // namespace mediatap
