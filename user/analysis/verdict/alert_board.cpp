#include "analysis/verdict/alert_board.hpp"

#include <algorithm>
#include <utility>

namespace mediatap {
namespace {

/// The others are already taken over several seconds.
constexpr ByProblem<int> kSecondsToStart{{1, 2, 2, 1, 1, 1}};
constexpr int kGoodSecondsToEnd = 2;
/// RTCP reports come about every 5 s. After twice that, nothing is known any more.
constexpr int kUnmeasuredSecondsToEnd = 10;

}  // namespace

void AlertBoard::update(const Symptoms& symptoms) {
  for (const Symptom& symptom : symptoms.all()) {
    const bool known = std::ranges::any_of(alerts_, [&](const Alert& alert) {
      return alert.worst.problem == symptom.problem && alert.worst.side == symptom.side;
    });
    if (!known) {
      alerts_.push_back({.worst = {symptom.problem, symptom.side}});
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
  if (symptom != nullptr && symptom->value > alert.worst.value) {
    alert.worst = *symptom;
    if (const ConnectionId* connection = std::exchange(alert.worst.connection, nullptr)) {
      alert.connection = *connection;
    }
  }
  const bool forgotten = alert.unmeasured_seconds >= kUnmeasuredSecondsToEnd;
  if (alert.phase == Phase::kSuspected) {
    alert.phase = alert.bad_seconds >= kSecondsToStart[problem] ? Phase::kStarting : alert.phase;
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

void AlertBoard::publish(Timestamp now, const AlertEvent& common, const Spread& spread,
                         EventSink& sink) {
  for (Alert& alert : alerts_) {
    alert.most_affected = std::max(alert.most_affected, spread.affected[alert.worst.problem]);
    if (alert.phase == Phase::kSuspected || alert.phase == Phase::kOn) {
      continue;
    }
    AlertEvent event = common;
    describe(alert, spread.clients, event);
    if (!alert.start) {
      event.state = "start";
      alert.start = now;
      sink.write(now, event);
    }
    if (alert.phase == Phase::kStarting) {
      alert.phase = Phase::kOn;
      continue;
    }
    event.state = "end";
    event.duration_s = to_seconds(now - *alert.start);
    event.withdrawn = alert.phase == Phase::kWithdrawn ? Maybe<bool>(true) : std::nullopt;
    sink.write(now, event);
  }
  std::erase_if(alerts_, [](const Alert& alert) { return alert.phase >= Phase::kEnding; });
}

void AlertBoard::describe(const Alert& alert, Count clients, AlertEvent& event) {
  const Symptom& worst = alert.worst;
  event.problem = name_of(worst.problem);
  if (event.side.empty()) {
    event.side = name_of(worst.side);
  }
  if (alert.connection) {
    event.connection = alert.connection->fields();
  }
  if (worst.direction) {
    event.direction = name_of(*worst.direction);
  }
  if (alert.most_affected > 0) {
    event.clients_affected = alert.most_affected;
    const Text many = alert.most_affected < clients ? "several" : "all";
    event.scope = alert.most_affected == 1 ? "one" : many;
  }
  switch (worst.problem) {
    case Problem::kLoss:
      event.loss_percent = worst.value;
      event.packets_lost = worst.packets[0].lost + worst.packets[1].lost + worst.packets[2].lost;
      event.beyond_monitor = worst.beyond_monitor;
      break;
    case Problem::kLatency:
      event.rtt_ms = worst.value;
      break;
    case Problem::kJitter:
      event.jitter_ms = worst.value;
      event.late_percent = worst.late_percent;
      break;
    case Problem::kStall:
      event.stall_time_s = worst.value / 1000;
      break;
    case Problem::kOutage:
    case Problem::kOneWay:
      event.outage_time_s = worst.value / 1000;
      event.beyond_monitor = worst.beyond_monitor;
      break;
  }
}

}  // namespace mediatap
