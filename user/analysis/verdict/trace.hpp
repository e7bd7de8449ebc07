#pragma once

#include <utility>
#include <vector>

#include "analysis/evidence/symptoms.hpp"

namespace mediatap {

/// Seconds in a row of one trouble, with the figure of each.
struct Trace {
  Problem problem;
  Side side;
  Maybe<Direction> direction;
  std::int64_t first;  ///< a TroubleLog counts its seconds
  std::vector<float> figures;
  bool is_proven = false;  ///< and not only glitches
};

/// The figures of an episode that have not been published yet.
class TraceBuffer {
 public:
  /// Each second is added once.
  void add(std::int64_t second, double figure) {
    if (figures_.size() == kMostSeconds) {  // an episode may stay unproven for ever
      figures_.erase(figures_.begin());
    }
    const std::pair entry(second, static_cast<float>(figure));
    figures_.insert(std::ranges::upper_bound(figures_, entry), entry);
  }

  /// Each run of seconds becomes a trace like `form`.
  void move_to(std::vector<Trace>& traces, Trace form) {
    Maybe<std::int64_t> next;
    for (const auto& [second, figure] : std::exchange(figures_, {})) {
      if (std::exchange(next, second + 1) != second) {
        form.first = second;
        traces.push_back(form);
      }
      traces.back().figures.push_back(figure);
    }
  }

 private:
  static constexpr std::size_t kMostSeconds = 128;

  std::vector<std::pair<std::int64_t, float>> figures_;
};

}  // namespace mediatap
