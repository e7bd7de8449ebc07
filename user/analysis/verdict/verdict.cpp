#include "analysis/verdict/verdict.hpp"

#include <algorithm>

#include "analysis/measure/quality/e_model.hpp"
#include "analysis/verdict/proportion.hpp"

namespace mediatap {
namespace {

/// Where ITU-T G.109 has "many users dissatisfied" (R = 70), and ends its scale (R = 50).
constexpr double kLowestGoodMos = 3.6;
constexpr EnumArray<Grade, double, 3> kHighestMos{{5, 3.5, 2.5}};

/// Less than this is chance, however short the call.
constexpr std::int64_t kFewestLost = 15;
constexpr double kFewestSeconds = 5;
constexpr double kShortestOneWayS = 3;
/// Where media goes on for longer, a refused refresh has not ended the call.
constexpr double kLongestAfterDropS = 40;

/// What the whole call did to the voice of one direction.
struct Voice {
  Voice(const CallTotals& call, Direction direction)
      : codec(call.ways[direction].voice.codec), late(call.ways[direction].voice.late) {
    const auto share_of = [](Count lost, Count sent) {
      return LossShare{static_cast<std::int64_t>(lost), static_cast<std::int64_t>(sent)};
    };
    const auto& [arrived, lost, lost_beyond] = call.ways[direction].loss;
    before = call.capture_has_dropped ? LossShare() : share_of(lost, arrived + lost);
    beyond = share_of(lost_beyond, arrived);
  }

  double score(const BySide<Maybe<double>>& rtt_ms, bool with_loss) const {
    const double loss = before.percent() + beyond.percent() + late.percent();
    const double delay_ms = (rtt_ms[Side::kLan].value_or(0) + rtt_ms[Side::kWan].value_or(0)) / 2;
    return mean_opinion_score(
        {.codec = codec.value_or(Impairment()),
         .loss_percent = with_loss ? std::min(loss, 100.0) : 0,
         .delay = from_seconds(delay_ms / 1000) + (delay_ms > 0 ? kPacketAndBuffer : 0s)});
  }

  Maybe<Impairment> codec;
  LossShare late;
  LossShare before;
  LossShare beyond;
};

/// For a call with little or no trouble that still scores low, as a frugal codec does on a mediocre
/// path: what cost it most. A side is named only if it has four fifths of that.
Maybe<Finding> cause_of_low_score(const CallTotals& call, Direction direction) {
  const Voice voice(call, direction);
  const double seconds = std::floor(call.duration_s);
  const auto side_of = [](double lan, double wan) {
    if (lan >= 4 * wan) {
      return Side::kLan;
    }
    return wan >= 4 * lan ? Side::kWan : Side::kUnknown;
  };
  if (seconds < kFewestSeconds) {
    return std::nullopt;
  }
  const double clean = voice.score({}, false);
  if (clean - voice.score(call.rtt_ms, false) > clean - voice.score({}, true)) {
    const double lan_ms = call.rtt_ms[Side::kLan].value_or(0);
    const double wan_ms = call.rtt_ms[Side::kWan].value_or(0);
    return Finding{Problem::kLatency, side_of(lan_ms, wan_ms), {}, lan_ms + wan_ms, seconds};
  }
  if (voice.before.lost + voice.beyond.lost + voice.late.lost < kFewestLost) {
    return std::nullopt;
  }
  BySide<double> percent{};
  percent[side_before(direction)] = voice.before.percent() + voice.late.percent();
  percent[side_beyond(direction)] = voice.beyond.percent();
  const CallTotals::Way& way = call.ways[direction];
  const double inside =
      std::min(percent[Side::kWan],
               100 * static_cast<double>(way.lost_inside) /
                   static_cast<double>(std::max<Count>(way.loss.arrived + way.loss.lost, 1)));
  percent[Side::kWan] -= inside;
  percent[Side::kLan] += inside;
  return Finding{Problem::kLoss, side_of(percent[Side::kLan], percent[Side::kWan]), direction,
                 percent[Side::kLan] + percent[Side::kWan], seconds};
}

/// The score is that of the worse direction.
void add_score(const CallTotals& call, Verdict& verdict) {
  Direction worse = Direction::kUp;
  for (const Direction direction : kDirections) {
    if (const Voice voice(call, direction); voice.codec) {
      if (const double mos = voice.score(call.rtt_ms, true); mos < verdict.mos.value_or(5)) {
        verdict.mos = mos;
        worse = direction;
      }
    }
  }
  if (verdict.grade == Grade::kGood && verdict.mos && *verdict.mos < kLowestGoodMos) {
    if (const auto cause = cause_of_low_score(call, worse)) {
      verdict.grade = Grade::kPoor;
      verdict.findings = {*cause};
      verdict.troubled_s = cause->seconds;
    } else {
      verdict.mos.reset();  // too little to score by
    }
  }
}

/// Both are about the main finding, so a cause of some other one is left out.
void add_causes(const CallTrouble& site, Verdict& verdict) {
  const Finding& main = *verdict.main();
  verdict.others_troubled = site.membership.others_troubled;
  verdict.others_fine = site.membership.others_fine;
  if (const auto& incident =
          site.membership.incidents[main.side == Side::kLan ? Side::kLan : Side::kWan];
      incident && incident->last_reported) {
    verdict.incident = *incident;
  }
  verdict.is_hurt_by_failover = site.is_hurt_by_failover && main.side != Side::kLan &&
                                (is_total(main.problem) || main.problem == Problem::kLoss);
  if ((main.side == Side::kLan && main.place != Place::kGateway) ||
      main.dropper == Dropper::kRule || is_total(main.problem) || verdict.is_hurt_by_failover) {
    return;
  }
  if (const Congestion* own = site.congestion.overall()) {
    verdict.congestion = *own;
  } else if (const Congestion* policer = site.policer.overall();
             policer != nullptr && main.problem == Problem::kLoss && main.side != Side::kLan) {
    verdict.congestion = *policer;
  } else if (verdict.incident && !site.congestion.has_ever_denied()) {
    verdict.congestion =
        verdict.incident->congestion;  // without reports, a call cannot see the way up
  }
}

/// Media comes only from the party that has offered a private address, and none goes to it.
Maybe<Party> party_behind_nat(const CallTotals& call, const CallSetup& setup) {
  const bool goes_up = call.ways[Direction::kUp].loss.arrived > 0;
  const bool goes_down = call.ways[Direction::kDown].loss.arrived > 0;
  const double talk_s =
      call.duration_s - setup.answer_time_s.value_or(call.duration_s) - setup.hold_time_s;
  return goes_up != goes_down && talk_s >= kShortestOneWayS &&
                 setup.leads_to_its_peer[goes_up ? Direction::kUp : Direction::kDown]
             ? setup.unreachable_party
             : std::nullopt;
}

/// A party has hung up because no media reached it, and nothing else had shown that.
void judge_media_timeout(const CallTotals& call, const CallSetup& setup, Verdict& verdict) {
  const double talk_s = call.duration_s - setup.answer_time_s.value_or(0);
  Finding finding{.problem = Problem::kOutage};
  if (verdict.has_media && setup.timed_out_side != Side::kUnknown && !call.placement.both_local &&
      !call.has_legs) {
    const Direction direction =
        setup.timed_out_side == Side::kLan ? Direction::kDown : Direction::kUp;
    const double silent_s = std::min(call.ways[direction].silent_s, talk_s);
    finding.direction = direction;
    finding.problem = call.ways[opposite(direction)].silent_s < kShortestOneWayS ? Problem::kOneWay
                                                                                 : Problem::kOutage;
    // Media that has never passed may have taken another path, and may have been lost anywhere.
    if (silent_s >= kShortestOneWayS) {
      finding.seconds = silent_s;
      finding.side = call.ways[direction].has_media ? call.placement.correct(side_before(direction))
                                                    : Side::kUnknown;
    }
  }
  verdict.grade = Grade::kBad;
  verdict.timed_out = setup.timed_out_party;
  verdict.findings.insert(verdict.findings.begin(), finding);
  verdict.unusable_s = finding.seconds;
  verdict.troubled_s = std::max(verdict.troubled_s, finding.seconds);
  verdict.mos =
      verdict.mos ? Maybe<double>(std::min(*verdict.mos, kHighestMos[Grade::kBad])) : std::nullopt;
  verdict.congestion.reset();
}

/// Where the media had already broken off, that is the cause, and has the better evidence.
void judge_drop(const CallSetup::Dropped& drop, Verdict& verdict) {
  verdict.setup->drop = drop;
  if (verdict.grade == Grade::kBad && is_total(verdict.main()->problem)) {
    return;
  }
  verdict.grade = Grade::kBad;
  verdict.findings.insert(verdict.findings.begin(),
                          {.problem = Problem::kOutage, .side = drop.side});
  verdict.mos =
      verdict.mos ? Maybe<double>(std::min(*verdict.mos, kHighestMos[Grade::kBad])) : std::nullopt;
  verdict.congestion.reset();
  verdict.is_hurt_by_failover = false;
}

}  // namespace

Verdict judge_media(const CallTotals& call, const TroubleLog& troubles, const CallTrouble* site) {
  Verdict verdict{.coverage = coverage_of(call), .has_media = true};
  weigh_troubles(troubles, call.duration_s, verdict);
  add_score(call, verdict);
  const Finding* main = verdict.grade != Grade::kGood ? verdict.main() : nullptr;
  for (Finding& finding : verdict.findings) {
    finding.side = call.placement.correct(finding.measured_side);
    finding.seconds = std::min(finding.seconds, call.duration_s);
    finding.place =
        call.is_in_tunnel && finding.side == Side::kWan ? Place::kTunnel : finding.place;
    finding.place = finding.side == finding.measured_side ? finding.place : Place::kNone;
  }
  // A mean over an hour hides the minute that people remember.
  if (verdict.mos) {
    verdict.mos = std::min(*verdict.mos, kHighestMos[verdict.grade]);
  }
  if (main != nullptr && site != nullptr) {
    add_causes(*site, verdict);
  }
  verdict.blind_spots = blind_spots_of(call, main != nullptr && main->problem == Problem::kOneWay);
  return verdict;
}

Verdict judge_sip_call(Verdict media, const CallTotals& call, const CallSetup& setup) {
  Verdict verdict = std::move(media);
  const Outcome outcome = setup.outcome.value_or(Outcome::kUnknown);
  verdict.setup = {setup, outcome != Outcome::kAnswered && outcome != Outcome::kUnknown,
                   outcome == Outcome::kServerError || outcome == Outcome::kNoResponse ||
                       outcome == Outcome::kUnacknowledged};
  if (!verdict.has_media && (setup.is_established || setup.outcome == Outcome::kUnknown)) {
    verdict.blind_spots = {BlindSpot::kMediaPath};
  }
  verdict.setup->drop.reset();
  if (verdict.setup->is_fault) {
    verdict.grade = Grade::kBad;
    verdict.findings = {{.problem = Problem::kOutage,
                         .seconds = call.duration_s,
                         .side = setup.failure_side,
                         .place = setup.failure_place}};
    verdict.troubled_s = verdict.unusable_s = call.duration_s;
    verdict.mos.reset();
  } else if (!verdict.setup->has_failed) {
    if (setup.drop && call.duration_s - setup.drop->after_s <= kLongestAfterDropS) {
      judge_drop(*setup.drop, verdict);
    } else if (setup.timed_out_party && verdict.unusable_s == 0) {
      judge_media_timeout(call, setup, verdict);
    }
    if (verdict.main() == nullptr || verdict.main()->place == Place::kNone) {
      verdict.behind_nat = party_behind_nat(call, setup);
    }
  }
  return verdict;
}

}  // namespace mediatap
