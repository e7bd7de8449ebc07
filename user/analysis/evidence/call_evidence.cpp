#include "analysis/evidence/call_evidence.hpp"

#include <algorithm>

#include "analysis/evidence/kinds/arrival_times.hpp"
#include "analysis/evidence/kinds/breaks.hpp"
#include "analysis/evidence/kinds/empty_reports.hpp"
#include "analysis/evidence/kinds/missing_numbers.hpp"
#include "analysis/evidence/kinds/missing_voice.hpp"
#include "analysis/evidence/kinds/receiver_reports.hpp"
#include "analysis/evidence/kinds/retransmissions.hpp"
#include "analysis/evidence/kinds/round_trips.hpp"
#include "analysis/evidence/kinds/send_times.hpp"
#include "analysis/evidence/kinds/silence.hpp"
#include "analysis/evidence/kinds/stalls.hpp"
#include "analysis/evidence/kinds/stopped_feedback.hpp"
#include "analysis/evidence/kinds/voip_metrics.hpp"
#include "analysis/evidence/withdrawals.hpp"

namespace mediatap {
namespace {

// A new kind of evidence is a file in kinds/, and a row in one of these.

constexpr std::array kOfEachStream{
    weigh_stalls,           weigh_missing_voice, weigh_arrival_times,
    weigh_receiver_reports, weigh_voip_metrics,
};

constexpr std::array kOfTheCall{
    weigh_round_trips,
    weigh_missing_numbers,
    weigh_breaks,
};

constexpr std::array kOfEachDirection{
    weigh_silence,         weigh_empty_reports,    weigh_send_times,
    weigh_retransmissions, weigh_stopped_feedback,
};

/// Unrolled, so that the compiler can inline each row.
void for_each_kind(const auto& kinds, auto&&... arguments) {
  std::apply([&](auto... weigh) { (weigh(arguments...), ...); }, kinds);
}

}  // namespace

Symptoms CallEvidence::weigh(const CallReading& call, AlertThresholds thresholds,
                             Placement placement, const Pbx& pbx) {
  if (placement.hides_sides()) {  // either end may be the far one
    thresholds.lan_rtt_ms = std::max(thresholds.lan_rtt_ms, thresholds.wan_rtt_ms);
  }
  if (call.may_be_silent) {
    memory_.may_be_silent_at = call.now;
  }
  Symptoms symptoms(thresholds);
  for (const StreamReading& stream : call.streams) {
    for_each_kind(kOfEachStream, stream, call.now, symptoms);
  }
  for_each_kind(kOfTheCall, call, memory_, symptoms);
  withdraw(Round::kAfterGaps, call, memory_, symptoms);
  for (const Direction direction : kDirections) {
    for_each_kind(kOfEachDirection, call, direction, memory_, symptoms);
  }
  withdraw(Round::kAfterDirections, call, memory_, symptoms);
  if (PlaceEvidence::has_any(call, pbx)) {
    places_.edit().weigh(call, pbx, symptoms);
  }
  withdraw(Round::kAfterAll, call, memory_, symptoms);
  return symptoms;
}

}  // namespace mediatap
