/// What the evidence says about one second of a call.
#pragma once

#include <array>
#include <bitset>
#include <vector>

#include "analysis/connection_id.hpp"
#include "analysis/direction.hpp"
#include "analysis/evidence/loss_window.hpp"
#include "analysis/options.hpp"

namespace mediatap {

enum class Problem : std::uint8_t { kLoss, kLatency, kJitter, kStall, kOutage, kOneWay };

inline constexpr std::array kProblems{Problem::kLoss,  Problem::kLatency, Problem::kJitter,
                                      Problem::kStall, Problem::kOutage,  Problem::kOneWay};
inline constexpr std::array kSides{Side::kLan, Side::kWan, Side::kUnknown};

template <class T>
using ByProblem = EnumArray<Problem, T, kProblems.size()>;

constexpr Text name_of(Problem problem) {
  return ByProblem<Text>{{"loss", "latency", "jitter", "stall", "outage", "one_way"}}[problem];
}

/// Nobody could be heard.
constexpr bool is_total(Problem problem) { return problem >= Problem::kOutage; }

/// A set of recent seconds. Bit 0 is the one that has just ended.
using Seconds = std::uint64_t;

constexpr Seconds last_seconds(std::int64_t count) {
  return count >= 64 ? ~Seconds{0} : (Seconds{1} << std::max<std::int64_t>(count, 0)) - 1;
}
constexpr Seconds seconds_between(Timestamp from, Timestamp to, Timestamp now) {
  return last_seconds((now - from + 500ms) / 1s) & ~last_seconds((now - to) / 1s);
}

inline Seconds seconds_with_loss(const LossWindow& window, bool beyond) {
  Seconds seconds = 0;
  for (std::size_t age = 0; age < LossWindow::kSeconds; ++age) {
    seconds |= Seconds{window.second(age).share(beyond).lost > 0 ? 1U : 0U} << age;
  }
  return seconds | (seconds >> 1 & seconds << 1);  // a lucky second in between
}

/// How bad one problem is on one side.
struct Symptom {
  Problem problem = Problem::kLoss;
  Side side = Side::kUnknown;
  double value = 0;  ///< percent for loss; otherwise milliseconds
  Maybe<Direction> direction;
  bool beyond_monitor = false;
  bool from_gaps = false;  ///< it rests on missing numbers, which a lossy capture has too
  Seconds seconds = 1;     ///< in which people suffered from it
  /// For loss: the packets behind `value`, newest second first.
  std::array<LossShare, LossWindow::kSeconds> packets{};
  Maybe<double> late_percent;
  const ConnectionId* connection = nullptr;  ///< lasts for the tick
};

/// The loss that a window shows before the monitor, or else `beyond` it.
Symptom loss_symptom(const LossWindow& window, Direction direction, bool beyond);

/// The worst symptom of each problem and side. A healthy second only ticks off what was measured.
class Symptoms {
 public:
  explicit Symptoms(const AlertThresholds& thresholds) : thresholds_(thresholds) {}

  /// The value at which an alert starts.
  double threshold(Problem problem, Side side) const;
  /// Notes that this was measured. True if the value is high enough to keep an alert going, and
  /// so is worth an add().
  bool measure(Problem problem, Side side, double value) {
    constexpr ByProblem<double> kShareThatMatters{{0.5, 0.8, 0.7, 0.5, 1, 1}};
    measured_.set(index_of(problem, side));
    return value > 0 && value >= threshold(problem, side) * kShareThatMatters[problem];
  }
  void add(const Symptom& symptom);
  /// They stay measured.
  void remove_if(auto&& is_void) { std::erase_if(found_, is_void); }

  /// Null if there is none.
  const Symptom* of(Problem problem, Side side) const;
  const std::vector<Symptom>& all() const { return found_; }
  /// Stalls and outages are always measured: each second shows one or does not.
  bool is_measured(Problem problem, Side side) const {
    return problem >= Problem::kStall || measured_[index_of(problem, side)];
  }

 private:
  static std::size_t index_of(Problem problem, Side side) {
    return static_cast<std::size_t>(problem) * kSides.size() + static_cast<std::size_t>(side);
  }

  AlertThresholds thresholds_;
  std::bitset<kProblems.size() * kSides.size()> measured_;
  std::vector<Symptom> found_;
};

inline double Symptoms::threshold(Problem problem, Side side) const {
  // On both sides together, a round trip may take a third of the LAN's share more.
  const double far_ms =
      thresholds_.wan_rtt_ms + (side == Side::kUnknown ? thresholds_.lan_rtt_ms / 3 : 0);
  const double rtt_ms = side == Side::kLan ? thresholds_.lan_rtt_ms : far_ms;
  return ByProblem<double>{{thresholds_.loss_percent, rtt_ms, thresholds_.jitter_ms,
                            thresholds_.stall_ms, 0, 0}}[problem];
}

}  // namespace mediatap
