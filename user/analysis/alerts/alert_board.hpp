#pragma once

#include <vector>

#include "analysis/alerts/symptoms.hpp"
#include "analysis/options.hpp"

namespace mediatap {

/// Which of one call's alerts are on. An alert ends well below the value at which it starts, and
/// only after some seconds, so that it does not flap.
class AlertBoard {
 public:
  /// How many of a meeting's local clients have each problem.
  struct Spread {
    ByProblem<Count> affected{};
    Count clients = 0;
  };

  /// Once a second.
  void update(const Symptoms& symptoms, const AlertThresholds& thresholds);
  void end_all();

  /// Also when it has just ended, or is about to start.
  bool suffers(Problem problem) const;
  bool is_quiet() const { return alerts_.empty(); }

  /// Writes the starts and ends since the last call. `common` has the fields that name the call.
  void publish(Timestamp now, const AlertEvent& common, const Spread& spread, EventSink& sink);

 private:
  enum class Phase : std::uint8_t { kSuspected, kStarting, kOn, kEnding };

  struct Alert {
    Problem problem;
    Side side;
    Phase phase = Phase::kSuspected;
    int bad_seconds = 0;
    int good_seconds = 0;
    int unmeasured_seconds = 0;
    Evidence worst;
    Maybe<ConnectionId> connection;
    Count most_affected = 0;
    Timestamp start;
  };

  /// Returns false if a suspicion has come to nothing.
  static bool follow(Alert& alert, const Maybe<Evidence>& evidence, double threshold);
  static void describe(const Alert& alert, Count clients, AlertEvent& event);

  std::vector<Alert> alerts_;
};

}  // namespace mediatap
