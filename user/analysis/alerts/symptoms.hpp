#pragma once

#include <array>

#include "analysis/connection_id.hpp"
#include "analysis/direction.hpp"

namespace mediatap {

enum class Problem : std::uint8_t { kLoss, kLatency, kJitter, kStall };

inline constexpr std::array kProblems{Problem::kLoss, Problem::kLatency, Problem::kJitter,
                                      Problem::kStall};
inline constexpr std::array kSides{Side::kLan, Side::kWan, Side::kUnknown};

template <class T>
using ByProblem = EnumArray<Problem, T, kProblems.size()>;
template <class T>
using ByProblemAndSide = ByProblem<EnumArray<Side, T, kSides.size()>>;

/// How bad one problem is on one side.
struct Evidence {
  double value = 0;  ///< percent for loss; otherwise milliseconds
  Count packets_lost = 0;
  Maybe<Direction> direction;
  bool beyond_monitor = false;
  const ConnectionId* connection = nullptr;  ///< lasts for the tick
};

/// The worst evidence of one second. An empty place was not measured.
class Symptoms {
 public:
  void add(Problem problem, Side side, const Evidence& evidence) {
    Maybe<Evidence>& worst = worst_[problem][side];
    if (!worst || evidence.value > worst->value) {
      worst = evidence;
    }
  }
  const Maybe<Evidence>& of(Problem problem, Side side) const { return worst_[problem][side]; }

 private:
  ByProblemAndSide<Maybe<Evidence>> worst_{};
};

}  // namespace mediatap
