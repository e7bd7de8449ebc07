#include "analysis/publish/sentence.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/publish/advice.hpp"
#include "analysis/publish/sip_words.hpp"
#include "events/summary.hpp"

namespace mediatap {
namespace {

struct Caveat {
  BlindSpot blind_spot;
  Text words;
};

/// Gravest first. The others are too common to be worth a ticket's space.
constexpr auto kCaveats = std::to_array<Caveat>({
    {BlindSpot::kOffload,
     "a flow offload may have hidden its packets, so only round trips were checked"},
    {BlindSpot::kMergedDatagrams, "the capture had merged its packets, so loss could not be seen"},
    {BlindSpot::kCaptureDrops, "the capture missed packets"},
    {BlindSpot::kUpDirection, "only what goes to the client was seen"},
    {BlindSpot::kDownDirection, "only what comes from the client was seen"},
    {BlindSpot::kUpLossBeyond, "loss beyond the monitor could not be seen"},
    {BlindSpot::kDownLossBeyond, "loss beyond the monitor could not be seen"},
});

/// For a call without a fault, of which there is only its set-up to tell.
std::string setup_words(const Verdict::Setup& setup, bool ended) {
  if (setup.has_failed) {
    return fmt::format("Not connected: {}; no fault of the network", failure_words(setup));
  }
  if (setup.outcome == Outcome::kAnswered) {
    return "Not measured: the call was answered, but its media was not seen";
  }
  return ended ? "Not measured: the call's outcome was not seen"
               : "Not measured yet: the call is being set up";
}

Complaint complaint_of(const Finding& one) {
  return {name_of(one.problem), name_of(one.side), one.direction ? name_of(*one.direction) : Text(),
          one.figure,           one.seconds,       one.is_queueing,
          name_of(one.place)};
}

std::string good_words(const Verdict& verdict) {
  const auto has = [&](BlindSpot spot) {
    return std::ranges::count(verdict.blind_spots, spot) > 0;
  };
  const Finding* moment = verdict.main();
  const std::string apart =
      moment != nullptr ? ", apart from " + complaint_words(complaint_of(*moment)) : "";
  if (verdict.coverage == Coverage::kNone) {
    return fmt::format("Not measured: {}, so only round trips were checked; they were sound{}",
                       has(BlindSpot::kMedia) ? "its media cannot be read" : "it had no media",
                       apart);
  }
  const auto* caveat = std::ranges::find_if(kCaveats, has, &Caveat::blind_spot);
  const std::string but = caveat != kCaveats.end() ? fmt::format(", but {}", caveat->words) : "";
  if (verdict.coverage == Coverage::kPartial) {
    return fmt::format("Good: what the monitor saw was sound{}{}", apart, but);
  }
  return moment != nullptr ? fmt::format("Good{}{}", apart, but) : "Good: no problem found" + but;
}

std::string media_words(const Verdict& verdict) {
  if (verdict.timed_out) {
    return fmt::format("Bad: the {} hung up because no media reached it, {}",
                       name_of(*verdict.timed_out), place_words(name_of(verdict.main()->side)));
  }
  if (verdict.grade == Grade::kGood) {
    return good_words(verdict);
  }
  std::vector<Complaint> complaints(verdict.findings.size());
  std::ranges::transform(verdict.findings, complaints.begin(), complaint_of);
  return verdict_words(name_of(verdict.grade), complaints);
}

std::string cause_words(const Verdict& verdict, const CallTotals& totals) {
  if (const auto& congestion = verdict.congestion) {
    return congestion_advice(*congestion, verdict.main()->place,
                             totals.ways[congestion->direction].mark);
  }
  if (const auto& incident = verdict.incident; incident && !incident->congestion) {
    return fmt::format("; it was one of {} calls{}", incident->calls_affected,
                       scope_advice(*incident));
  }
  const Finding* main = verdict.grade != Grade::kGood ? verdict.main() : nullptr;
  return main != nullptr ? place_advice(main->place, main->dropper) : "";
}

std::string failover_words(const Verdict& verdict, const CallTotals& totals, UplinkNames uplinks) {
  if (totals.previous_uplink == 0) {
    return {};
  }
  return fmt::format("; {} from {} to {}",
                     verdict.is_hurt_by_failover ? "the cause is a failover" : "it failed over",
                     uplink_name(uplinks, totals.previous_uplink),
                     uplink_name(uplinks, totals.uplink));
}

std::string signalling_words(const Verdict& verdict) {
  if (verdict.setup && verdict.setup->has_failed) {
    return "; it did not connect, because " + failure_words(*verdict.setup);
  }
  if (verdict.setup && verdict.setup->drop) {
    return "; " + drop_words(*verdict.setup);
  }
  if (verdict.behind_nat) {
    return fmt::format(
        "; the likely cause of one-way media is NAT, since the {}'s SDP offers a private address "
        "to "
        "a public peer",
        name_of(*verdict.behind_nat));
  }
  return {};
}

}  // namespace

std::string call_sentence(const Verdict& verdict, const CallTotals& totals, bool ended,
                          UplinkNames uplinks) {
  if (const auto& setup = verdict.setup) {
    const Finding* main = verdict.main();
    const Text where =
        main != nullptr ? place_words(name_of(main->side), name_of(main->place)) : "";
    if (setup->is_fault) {
      return fmt::format("Bad: the call failed, because {}, {}{}.", failure_words(*setup), where,
                         failure_advice(*setup));
    }
    if (setup->drop && main->seconds == 0) {
      return fmt::format("Bad: {}, {}.", drop_words(*setup), where);
    }
    if (verdict.grade == Grade::kGood && (!verdict.has_media || setup->has_failed)) {
      return setup_words(*setup, ended) + ".";
    }
  }
  return media_words(verdict) + failover_words(verdict, totals, uplinks) +
         cause_words(verdict, totals) + signalling_words(verdict) + ".";
}

std::string incident_sentence(const Incident& incident) {
  return fmt::format("{} calls had {} {}{}.", incident.calls_affected,
                     traits_of(incident.problem).noun,
                     place_words(name_of(incident.side), name_of(incident.place)),
                     incident.congestion ? congestion_advice(*incident.congestion, incident.place)
                                         : scope_advice(incident));
}

}  // namespace mediatap
