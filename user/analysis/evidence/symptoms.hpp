/// What the evidence says about one second of a call.
#pragma once

#include <array>
#include <bit>
#include <bitset>
#include <utility>
#include <vector>

#include "analysis/measure/readings.hpp"
#include "events/place.hpp"
#include "events/problem.hpp"

namespace mediatap {

template <class T>
using ByProblem = EnumArray<Problem, T, kProblems.size()>;
template <class T>
using ByProblemAndSide = ByProblem<EnumArray<Side, T, kSides.size()>>;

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
  bool from_gaps = false;    ///< it rests on missing numbers, which a lossy capture has too
  bool is_queueing = false;  ///< jitter whose value is how long packets waited
  Seconds seconds = 1;       ///< in which people suffered from it
  /// For loss: the packets behind `value`, newest second first.
  std::array<LossShare, LossWindow::kSeconds> packets{};
  Maybe<double> late_percent;
  const ConnectionId* connection = nullptr;  ///< valid until the tick ends
  Place place = Place::kNone;
  Dropper dropper = Dropper::kUnknown;

  /// To a place inside the site.
  void move_inside(Place to) {
    side = Side::kLan;
    place = to;
  }
  /// The start of the earliest second that it covers.
  Timestamp onset(Timestamp now) const {
    const Timestamp first_second = now - std::bit_width(seconds) * 1s;
    // A silence may be older than the set of seconds reaches.
    return is_total(problem) && (seconds >> 63) != 0 ? now - from_seconds(value / 1000)
                                                     : first_second;
  }
};

/// The packets of one direction that were lost on one side, however few.
struct LossCount {
  LossShare packets;
  int seconds = 0;  ///< that it covers; zero if nothing was counted
};

/// One second in which a listener missed a word or so. It starts no alert, but such seconds add up.
struct Glitch {
  Problem problem;
  Side side;
  Direction direction;
  double value;
  Place place = Place::kNone;
};

/// The loss that a window shows before the monitor, or else `beyond` it.
Symptom loss_symptom(const LossWindow& window, Direction direction, bool beyond);

/// The figures that one second was judged by. One is empty if it was not measured, or was
/// withdrawn.
using Figures = ByProblemAndSide<Maybe<float>>;

/// The worst symptom of each problem and side. A healthy second has none, only figures.
class Symptoms {
 public:
  explicit Symptoms(const AlertThresholds& thresholds) : thresholds_(thresholds) {}

  /// The value at which an alert starts.
  double threshold(Problem problem, Side side) const;
  /// Notes that this was measured. True if the value is high enough to keep an alert going, and
  /// so is worth an add().
  bool measure(Problem problem, Side side, double value) {
    const bool matters =
        value > 0 && value >= threshold(problem, side) * traits_of(problem).share_that_matters;
    measured_.set(index_of(problem, side));
    if (!matters) {
      harmless_.set(index_of(problem, side));
      highest_harmless_[problem][side] =
          std::max(highest_harmless_[problem][side], static_cast<float>(value));
    }
    return matters;
  }
  void add(const Symptom& symptom);
  void add(const Glitch& glitch) { glitches_.push_back(glitch); }
  void count_loss(Side side, Direction direction, LossShare packets, int seconds) {
    LossCount& count = loss_[side][direction];
    count.packets += packets;
    count.seconds = std::max(count.seconds, seconds);
  }
  /// Only for the rules in withdrawals.cpp. The problems stay measured, and the counts of loss that
  /// they rest on go with them.
  void withdraw_if(auto&& is_void) {
    std::erase_if(found_, [&](const Symptom& symptom) {
      const bool goes = is_void(symptom);
      if (goes && symptom.problem == Problem::kLoss && symptom.side != Side::kUnknown) {
        loss_[symptom.side] = {};
      }
      return goes;
    });
  }
  void withdraw_glitches() { glitches_.clear(); }
  /// Only for the rules in places/. `judge` may change a symptom, and returns whether it stays.
  void revise(auto&& judge) {
    for (Symptom& symptom : std::exchange(found_, {})) {
      const Side side = symptom.side;
      const bool stays = judge(symptom);
      if ((!stays || symptom.side != side) && symptom.problem == Problem::kLoss &&
          side != Side::kUnknown) {
        loss_[side] = {};
      }
      if (stays) {
        add(symptom);
      }
    }
  }
  void revise_glitches(auto&& judge) {
    for (Glitch& glitch : std::exchange(glitches_, {})) {
      if (judge(glitch)) {
        add(glitch);
      }
    }
  }
  /// What was measured of this side is replaced by what the other has.
  void take_figures(Side side, const Symptoms& other);
  /// As if nothing had been measured.
  void forget_all() { *this = Symptoms(thresholds_); }

  /// Null if there is none.
  const Symptom* of(Problem problem, Side side) const;
  const std::vector<Symptom>& all() const { return found_; }
  bool is_measured(Problem problem, Side side) const {
    return traits_of(problem).is_always_measured || measured_[index_of(problem, side)];
  }
  const std::vector<Glitch>& glitches() const { return glitches_; }
  const LossCount& loss(Side side, Direction direction) const { return loss_[side][direction]; }
  Figures figures() const;

 private:
  static std::size_t index_of(Problem problem, Side side) {
    return static_cast<std::size_t>(problem) * kSides.size() + static_cast<std::size_t>(side);
  }

  AlertThresholds thresholds_;
  std::bitset<kProblems.size() * kSides.size()> measured_;
  std::bitset<kProblems.size() * kSides.size()> harmless_;
  ByProblemAndSide<float> highest_harmless_{};
  BySide<ByDirection<LossCount>> loss_{};
  std::vector<Symptom> found_;
  std::vector<Glitch> glitches_;
};

inline double Symptoms::threshold(Problem problem, Side side) const {
  const ProblemTraits& traits = traits_of(problem);
  if (traits.lan_threshold == nullptr) {
    return 0;
  }
  const double lan = thresholds_.*traits.lan_threshold;
  const double wan = thresholds_.*traits.wan_threshold;
  if (side == Side::kUnknown && traits.lan_threshold != traits.wan_threshold) {
    return wan + lan / 3;  // for both sides together
  }
  return side == Side::kLan ? lan : wan;
}

}  // namespace mediatap
