#include "analysis/evidence/alert_board.hpp"

#include <algorithm>
#include <utility>

namespace mediatap {
namespace {

constexpr int kGoodSecondsToEnd = 2;
/// RTCP reports come about every 5 s. After twice that, nothing is known any more.
constexpr int kUnmeasuredSecondsToEnd = 10;

}  // namespace

void AlertBoard::update(const Symptoms& symptoms, Timestamp now) {
  for (const Symptom& symptom : symptoms.all()) {
    const bool known = std::ranges::any_of(alerts_, [&](const Alert& alert) {
      return alert.worst.problem == symptom.problem && alert.worst.side == symptom.side;
    });
    if (!known) {
      alerts_.push_back({.worst = {symptom.problem, symptom.side}, .onset = symptom.onset(now)});
    }
  }
  std::erase_if(alerts_, [&](Alert& alert) { return !follow(alert, symptoms); });
}

bool AlertBoard::follow(Alert& alert, const Symptoms& symptoms) {
  const Problem problem = alert.worst.problem;
  const Side side = alert.worst.side;
  const Symptom* symptom = symptoms.of(problem, side);
  if (symptoms.is_measured(problem, side)) {
    const bool bad = symptom != nullptr && symptom->value >= symptoms.threshold(problem, side);
    alert.bad_seconds = bad ? alert.bad_seconds + 1 : 0;
    alert.good_seconds = symptom == nullptr ? alert.good_seconds + 1 : 0;
    alert.unmeasured_seconds = 0;
  } else {
    ++alert.unmeasured_seconds;
  }
  const auto [place, dropper] = symptom != nullptr && symptom->place != Place::kNone
                                    ? std::pair(symptom->place, symptom->dropper)
                                    : std::pair(alert.worst.place, alert.worst.dropper);
  if (symptom != nullptr && symptom->value > alert.worst.value) {
    alert.worst = *symptom;
    if (const ConnectionId* connection = std::exchange(alert.worst.connection, nullptr)) {
      alert.connection = *connection;
    }
  }
  alert.worst.place = place;
  alert.worst.dropper = dropper;
  const bool forgotten = alert.unmeasured_seconds >= kUnmeasuredSecondsToEnd;
  if (alert.phase == Phase::kSuspected) {
    alert.phase =
        alert.bad_seconds >= traits_of(problem).seconds_to_start ? Phase::kStarting : alert.phase;
    return alert.bad_seconds > 0 && !forgotten;
  }
  if (forgotten || alert.good_seconds >= kGoodSecondsToEnd) {
    alert.phase = std::max(alert.phase, Phase::kEnding);
  }
  return true;
}

void AlertBoard::end_all() {
  std::erase_if(alerts_, [](const Alert& alert) { return alert.phase == Phase::kSuspected; });
  for (Alert& alert : alerts_) {
    alert.phase = std::max(alert.phase, Phase::kEnding);
  }
}

void AlertBoard::withdraw_gaps() {
  std::erase_if(alerts_, [](const Alert& alert) { return alert.worst.from_gaps && !alert.start; });
  for (Alert& alert : alerts_) {
    alert.phase = alert.worst.from_gaps ? Phase::kWithdrawn : alert.phase;
  }
}

void AlertBoard::make_local() {
  for (Alert& alert : alerts_) {
    alert.worst.side = Side::kLan;
  }
}

bool AlertBoard::suffers(Problem problem) const {
  return std::ranges::any_of(alerts_,
                             [=](const Alert& alert) { return alert.worst.problem == problem; });
}

bool AlertBoard::is_on(Problem problem, Side side) const {
  return std::ranges::any_of(alerts_, [=](const Alert& alert) {
    return alert.worst.problem == problem && alert.worst.side == side &&
           alert.phase != Phase::kSuspected;
  });
}

std::vector<AlertBoard::Change> AlertBoard::take_changes(Timestamp now,
                                                         const ByProblem<Count>& affected) {
  std::vector<Change> changes;
  for (Alert& alert : alerts_) {
    alert.most_affected = std::max(alert.most_affected, affected[alert.worst.problem]);
    if (alert.phase == Phase::kSuspected || alert.phase == Phase::kOn) {
      continue;
    }
    if (!alert.start) {
      alert.start = now;
      changes.push_back({alert.worst, alert.connection, alert.onset, alert.most_affected});
    }
    if (alert.phase == Phase::kStarting) {
      alert.phase = Phase::kOn;
    } else {
      changes.push_back({alert.worst, alert.connection, alert.onset, alert.most_affected,
                         now - *alert.start, alert.phase == Phase::kWithdrawn});
    }
  }
  std::erase_if(alerts_, [](const Alert& alert) { return alert.phase >= Phase::kEnding; });
  return changes;
}

}  // namespace mediatap
