/// The problems that a call can have.
#pragma once

#include <algorithm>
#include <array>
#include <limits>

#include "events/alert_event.hpp"

namespace mediatap {

enum class Problem : std::uint8_t { kLoss, kLatency, kJitter, kStall, kOutage, kOneWay };

/// The value at which each alert starts.
struct AlertThresholds {
  double loss_percent = 5;
  /// Each side has its own, since a far server is no fault and a slow LAN always is.
  double lan_rtt_ms = 100;
  double wan_rtt_ms = 300;
  double jitter_ms = 30;
  double stall_ms = 500;
};

/// All that differs from one problem to the next. A figure is percent for loss, else milliseconds.
struct ProblemTraits {
  Problem problem;
  Text name;
  Text noun;    ///< for an incident's sentence
  Text phrase;  ///< for a call's
  /// Null where any figure starts an alert.
  double AlertThresholds::*lan_threshold = nullptr;
  double AlertThresholds::*wan_threshold = nullptr;
  double share_that_matters = 1;  ///< of the threshold: an alert goes on above this
  int seconds_to_start = 1;       ///< one is enough where the figure itself covers several
  /// From this figure on, people stop talking and wait.
  double hopeless_from = std::numeric_limits<double>::infinity();
  bool is_total = false;            ///< nobody could be heard
  bool is_effect = false;           ///< mostly of another problem
  bool is_always_measured = false;  ///< each second shows it, or shows that there is none
  bool tells_beyond = false;        ///< its alert has `beyond_monitor`
  Maybe<double> AlertEvent::*alert_field;
  double alert_unit = 1;  ///< of that field, in those of the figure
};

/// In the order of Problem.
inline constexpr auto kProblemTable = std::to_array<ProblemTraits>({
    {.problem = Problem::kLoss,
     .name = "loss",
     .noun = "packet loss",
     .phrase = "{figure:.0f}% packet loss{way}",
     .lan_threshold = &AlertThresholds::loss_percent,
     .wan_threshold = &AlertThresholds::loss_percent,
     .share_that_matters = 0.5,
     .hopeless_from = 25,
     .tells_beyond = true,
     .alert_field = &AlertEvent::loss_percent},
    {.problem = Problem::kLatency,
     .name = "latency",
     .noun = "a long round trip",
     .phrase = "a round trip of {figure:.0f} ms",
     .lan_threshold = &AlertThresholds::lan_rtt_ms,
     .wan_threshold = &AlertThresholds::wan_rtt_ms,
     .share_that_matters = 0.8,
     .seconds_to_start = 2,
     .hopeless_from = 1000,
     .alert_field = &AlertEvent::rtt_ms},
    {.problem = Problem::kJitter,
     .name = "jitter",
     .noun = "jitter",
     .phrase = "{figure:.0f} ms of jitter{way}",
     .lan_threshold = &AlertThresholds::jitter_ms,
     .wan_threshold = &AlertThresholds::jitter_ms,
     .share_that_matters = 0.7,
     .seconds_to_start = 2,
     .alert_field = &AlertEvent::jitter_ms},
    {.problem = Problem::kStall,
     .name = "stall",
     .noun = "stalled media",
     .phrase = "stalled media{way}",
     .lan_threshold = &AlertThresholds::stall_ms,
     .wan_threshold = &AlertThresholds::stall_ms,
     .share_that_matters = 0.5,
     .is_effect = true,
     .is_always_measured = true,
     .alert_field = &AlertEvent::stall_time_s,
     .alert_unit = 1000},
    {.problem = Problem::kOutage,
     .name = "outage",
     .noun = "an outage",
     .phrase = "an outage{on_the_way}",
     .is_total = true,
     .is_always_measured = true,
     .tells_beyond = true,
     .alert_field = &AlertEvent::outage_time_s,
     .alert_unit = 1000},
    {.problem = Problem::kOneWay,
     .name = "one_way",
     .noun = "one-way media",
     .phrase = "one-way media, with none{way}",
     .is_total = true,
     .is_always_measured = true,
     .tells_beyond = true,
     .alert_field = &AlertEvent::outage_time_s,
     .alert_unit = 1000},
});

inline constexpr auto kProblems = [] {
  std::array<Problem, kProblemTable.size()> all{};
  std::ranges::transform(kProblemTable, all.begin(), &ProblemTraits::problem);
  return all;
}();
static_assert(std::ranges::is_sorted(kProblems));

constexpr const ProblemTraits& traits_of(Problem problem) {
  return kProblemTable[static_cast<std::size_t>(problem)];
}
constexpr Text name_of(Problem problem) { return traits_of(problem).name; }
constexpr bool is_total(Problem problem) { return traits_of(problem).is_total; }

/// Null for a name that this release does not know.
constexpr const ProblemTraits* problem_named(Text name) {
  const auto* found = std::ranges::find(kProblemTable, name, &ProblemTraits::name);
  return found != kProblemTable.end() ? found : nullptr;
}

}  // namespace mediatap
