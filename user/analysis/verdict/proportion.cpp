#include "analysis/verdict/proportion.hpp"

#include <algorithm>

namespace mediatap {
namespace {

// A call is no longer good with any of these.
constexpr double kLongestGoodEpisodeS = 15;
constexpr double kLongestGoodBreakS = 3;
constexpr double kMostGoodShare = 0.03;
/// Short troubles may add up to the length of one episode, or to this share of a long call.
constexpr double kShareAlwaysGood = 0.01;
// It is bad if people could not talk for this long in all, or for this share of it.
constexpr double kBadSeconds = 10;
constexpr double kBadShare = 0.05;

constexpr Count kFewestGlitches = 5;
/// A span with this much loss is trouble throughout, though not each of its seconds reaches it.
constexpr double kTroubledSpanPercent = 4;
/// A second in which people cannot talk weighs as much as so many in which they only notice.
constexpr double kUnusableWeight = 5;

double seconds_of(const SecondCount& count) { return static_cast<double>(count.total()); }

/// The span's figure stands for the trouble if its other seconds lost nearly as much. Short
/// episodes stand out further by chance than long ones.
bool is_one_loss(const Finding& worst, const Trouble& trouble, const LossCount& span) {
  const double other_s = span.seconds - worst.seconds;
  const double other_percent =
      (span.packets.percent() * span.seconds - worst.figure * worst.seconds) / other_s;
  return other_s > 0 &&
         other_percent * (static_cast<double>(trouble.longest) < kLongestGoodEpisodeS ? 5 : 2.5) >=
             worst.figure;
}

Finding finding_of(const Trouble& trouble, const TroubleLog& log) {
  Finding finding{.problem = trouble.problem,
                  .measured_side = trouble.side,
                  .direction = trouble.direction,
                  .figure = trouble.typical(),
                  .seconds = std::max(seconds_of(trouble.seconds), 1.0),
                  .is_queueing = trouble.is_queueing(),
                  .place = trouble.place()};
  finding.dropper = finding.place == Place::kGateway ? trouble.dropper : Dropper::kUnknown;
  // One that names a side helps more than one that does not, and so does a cause than its effect.
  const bool says_little = trouble.side == Side::kUnknown || traits_of(trouble.problem).is_effect;
  finding.hurt = (finding.seconds + (kUnusableWeight - 1) * seconds_of(trouble.unusable)) /
                 (says_little ? 4 : 1);
  if (trouble.problem == Problem::kLoss && trouble.side != Side::kUnknown && trouble.direction) {
    if (const LossCount span = log.loss_span(trouble.side, *trouble.direction);
        is_one_loss(finding, trouble, span)) {
      finding.figure = span.packets.percent();
      finding.seconds = span.seconds;
    }
  }
  return finding;
}

}  // namespace

void weigh_troubles(const TroubleLog& log, double duration_s, Verdict& verdict) {
  std::vector<Trouble> troubles = log.troubles();
  auto troubled_s = static_cast<double>(log.troubled_seconds());
  // Scattered glitches are trouble once they take the share that any other would.
  const std::vector<Trouble> glitches = log.glitches();
  for (const Trouble& scattered : glitches) {
    if (scattered.seconds.total() >= kFewestGlitches &&
        seconds_of(scattered.seconds) >= kMostGoodShare * duration_s) {
      add_to(troubles, scattered);
      troubled_s += seconds_of(scattered.seconds);
    }
  }

  bool has_long_trouble = false;
  double uncertain_s = 0;
  SecondCount unusable;
  for (const Trouble& trouble : troubles) {
    const Finding& finding = verdict.findings.emplace_back(finding_of(trouble, log));
    const bool is_lossy_span =
        finding.problem == Problem::kLoss && finding.figure >= kTroubledSpanPercent;
    troubled_s = std::max(
        troubled_s, is_lossy_span ? finding.seconds : std::max(seconds_of(trouble.seconds), 1.0));
    has_long_trouble |=
        static_cast<double>(trouble.longest) >= kLongestGoodEpisodeS ||
        static_cast<double>(trouble.longest_break) >= kLongestGoodBreakS ||
        (is_lossy_span && finding.seconds > seconds_of(trouble.seconds) &&
         finding.seconds - static_cast<double>(trouble.uncertain) >= kLongestGoodEpisodeS);
    uncertain_s += static_cast<double>(trouble.uncertain);
    unusable.add(trouble.unusable);
  }
  verdict.troubled_s = std::min(troubled_s, duration_s);
  verdict.unusable_s = std::min(seconds_of(unusable), verdict.troubled_s);

  const bool adds_up = verdict.troubled_s >= kMostGoodShare * duration_s ||
                       verdict.troubled_s - uncertain_s >=
                           std::max(kLongestGoodEpisodeS, kShareAlwaysGood * duration_s);
  if (verdict.unusable_s > 0 &&
      verdict.unusable_s >= std::min(kBadSeconds, kBadShare * duration_s)) {
    verdict.grade = Grade::kBad;
  } else if (!troubles.empty() && (has_long_trouble || adds_up)) {
    verdict.grade = Grade::kPoor;
  } else if (troubles.empty()) {  // its sentence still mentions a moment
    for (const Trouble& scattered : glitches) {
      verdict.findings.push_back(finding_of(scattered, log));
    }
  }
  std::ranges::stable_sort(verdict.findings, std::greater(), &Finding::hurt);
}

}  // namespace mediatap
