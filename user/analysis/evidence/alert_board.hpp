#pragma once

#include <vector>

#include "analysis/evidence/symptoms.hpp"

namespace mediatap {

/// Which of one call's alerts are on. An alert ends well below the value at which it starts, and
/// only after some seconds, so that it does not flap.
class AlertBoard {
 public:
  /// An alert starts or ends.
  struct Change {
    Symptom worst;                   ///< so far, with the latest place
    Maybe<ConnectionId> connection;  ///< that showed it, if one did alone
    Timestamp onset;
    Count most_affected = 0;  ///< of a meeting's clients
    Maybe<Duration> lasted;   ///< empty at the start
    bool is_withdrawn = false;
  };

  /// Once a second.
  void update(const Symptoms& symptoms, Timestamp now);
  void end_all();
  /// Ends those that rest on gaps, which the receivers have denied.
  void withdraw_gaps();
  /// So far, both ends of the call were local, and so was every fault.
  void make_local();

  /// Also when it has just ended, or is about to start.
  bool suffers(Problem problem) const;
  bool is_on(Problem problem, Side side) const;
  bool is_quiet() const { return alerts_.empty(); }
  bool has_more_than_suspicion() const {
    return std::ranges::any_of(alerts_,
                               [](const Alert& one) { return one.phase != Phase::kSuspected; });
  }

  /// The starts and ends since the last call. `affected`: how many of the clients in this call's
  /// meeting have each problem now.
  std::vector<Change> take_changes(Timestamp now, const ByProblem<Count>& affected);

 private:
  enum class Phase : std::uint8_t { kSuspected, kStarting, kOn, kEnding, kWithdrawn };

  struct Alert {
    Symptom worst;
    Timestamp onset;
    Phase phase = Phase::kSuspected;
    int bad_seconds = 0;
    int good_seconds = 0;
    int unmeasured_seconds = 0;
    Maybe<ConnectionId> connection;
    Count most_affected = 0;
    Maybe<Timestamp> start;
  };

  /// Returns false if a suspicion has come to nothing.
  static bool follow(Alert& alert, const Symptoms& symptoms);

  std::vector<Alert> alerts_;
};

}  // namespace mediatap
