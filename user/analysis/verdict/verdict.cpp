#include "analysis/verdict/verdict.hpp"

#include <algorithm>
#include <tuple>

#include "analysis/quality/e_model.hpp"

namespace mediatap {
namespace {

/// Where ITU-T G.109 has "many users dissatisfied" (R = 70), and ends its scale (R = 50).
constexpr double kLowestGoodMos = 3.6;
constexpr EnumArray<Grade, double, 3> kHighestMos{{5, 3.5, 2.5}};

/// With these, people stop and wait.
constexpr double kHopelessLossPercent = 25;
constexpr double kHopelessRttMs = 1000;
constexpr Count kHopelessSeconds = 3;

/// Less than this is chance, however short the call.
constexpr std::int64_t kFewestLost = 15;
constexpr Count kFewestSeconds = 5;

bool is_hopeless(const Cause& cause) {
  return is_total(cause.problem) ||
         (cause.seconds >= kHopelessSeconds &&
          ((cause.problem == Problem::kLoss && cause.figure >= kHopelessLossPercent) ||
           (cause.problem == Problem::kLatency && cause.figure >= kHopelessRttMs)));
}

/// A cause that names a side helps more than one that does not, and a stall is mostly the effect
/// of another.
auto weight_of(const Cause& cause) {
  return std::tuple(is_total(cause.problem), is_hopeless(cause), cause.side != Side::kUnknown,
                    cause.problem != Problem::kStall, cause.seconds);
}

double score(const VoiceTotals::Way& way, const BySide<Maybe<double>>& rtt_ms, bool with_loss) {
  const double loss = way.before.percent() + way.beyond.percent() + way.late.percent();
  const double delay_ms = (rtt_ms[Side::kLan].value_or(0) + rtt_ms[Side::kWan].value_or(0)) / 2;
  return mean_opinion_score({.codec = way.codec.value_or(Impairment()),
                             .loss_percent = with_loss ? std::min(loss, 100.0) : 0,
                             .delay = from_seconds(delay_ms / 1000) + (delay_ms > 0 ? 60ms : 0ms)});
}

/// For a call that raised no alert and still scores low, as a frugal codec does on a mediocre
/// path: what cost it most. A side is named only if it has four fifths of that.
Maybe<Cause> cause_of_low_score(Direction direction, const VoiceTotals& voice) {
  const VoiceTotals::Way& way = voice.ways[direction];
  const auto side_of = [](double lan, double wan) {
    if (lan >= 4 * wan) {
      return Side::kLan;
    }
    return wan >= 4 * lan ? Side::kWan : Side::kUnknown;
  };
  const double clean = score(way, {}, false);
  if (clean - score(way, voice.rtt_ms, false) > clean - score(way, {}, true)) {
    const double lan_ms = voice.rtt_ms[Side::kLan].value_or(0);
    const double wan_ms = voice.rtt_ms[Side::kWan].value_or(0);
    return Cause{Problem::kLatency, side_of(lan_ms, wan_ms), {}, lan_ms + wan_ms, voice.seconds};
  }
  if (way.before.lost + way.beyond.lost + way.late.lost < kFewestLost) {
    return std::nullopt;
  }
  BySide<double> percent{};
  percent[side_before(direction)] = way.before.percent() + way.late.percent();
  percent[side_beyond(direction)] = way.beyond.percent();
  return Cause{Problem::kLoss, side_of(percent[Side::kLan], percent[Side::kWan]), direction,
               percent[Side::kLan] + percent[Side::kWan], voice.seconds};
}

}  // namespace

CallVerdict reach_verdict(const std::vector<Trouble>& troubles, const VoiceTotals& voice) {
  CallVerdict verdict;
  for (const Trouble& trouble : troubles) {
    verdict.causes.push_back({trouble.problem, trouble.side, trouble.direction, trouble.typical(),
                              std::max<Count>(trouble.seconds.total(), 1)});
  }
  std::ranges::stable_sort(verdict.causes, std::greater(), weight_of);

  Direction worse = Direction::kUp;
  for (const Direction direction : kDirections) {
    if (const VoiceTotals::Way& way = voice.ways[direction]; way.codec) {
      if (const double mos = score(way, voice.rtt_ms, true); mos < verdict.mos.value_or(5)) {
        verdict.mos = mos;
        worse = direction;
      }
    }
  }
  if (verdict.causes.empty() && verdict.mos && *verdict.mos < kLowestGoodMos) {
    if (const auto cause = cause_of_low_score(worse, voice);
        cause && voice.seconds >= kFewestSeconds) {
      verdict.causes.push_back(*cause);
    } else {
      verdict.mos.reset();  // too little to score by
    }
  }
  if (!verdict.causes.empty()) {
    verdict.grade = is_hopeless(verdict.causes.front()) ? Grade::kBad : Grade::kPoor;
  }
  // A mean over an hour hides the minute that people remember.
  if (verdict.mos) {
    verdict.mos = std::min(*verdict.mos, kHighestMos[verdict.grade]);
  }
  return verdict;
}

}  // namespace mediatap
