#include "analysis/alerts/alert_board.hpp"

#include <algorithm>
#include <utility>

namespace mediatap {
namespace {

struct Rule {
  Text name;
  int seconds_to_start;  ///< loss and stalls are already taken over 3 s
  double share_to_end;   ///< of the threshold
};

constexpr ByProblem<Rule> kRules{{{
    {"loss", 1, 0.5},
    {"latency", 2, 0.8},
    {"jitter", 2, 0.7},
    {"stall", 1, 0.5},
}}};

constexpr int kGoodSecondsToEnd = 2;
/// RTCP reports come about every 5 s. After twice that, nothing is known any more.
constexpr int kUnmeasuredSecondsToEnd = 10;

double threshold_of(Problem problem, Side side, const AlertThresholds& thresholds) {
  const double rtt_ms = side == Side::kLan ? thresholds.lan_rtt_ms : thresholds.wan_rtt_ms;
  return ByProblem<double>{
      {thresholds.loss_percent, rtt_ms, thresholds.jitter_ms, thresholds.stall_ms}}[problem];
}

}  // namespace

void AlertBoard::update(const Symptoms& symptoms, const AlertThresholds& thresholds) {
  for (const Problem problem : kProblems) {
    for (const Side side : kSides) {
      const Maybe<Evidence>& evidence = symptoms.of(problem, side);
      const double threshold = threshold_of(problem, side, thresholds);
      auto alert = std::ranges::find_if(
          alerts_, [=](const Alert& one) { return one.problem == problem && one.side == side; });
      if (alert == alerts_.end() && evidence && evidence->value >= threshold) {
        alert = alerts_.insert(alert, {problem, side});
      }
      if (alert != alerts_.end() && !follow(*alert, evidence, threshold)) {
        alerts_.erase(alert);
      }
    }
  }
}

bool AlertBoard::follow(Alert& alert, const Maybe<Evidence>& evidence, double threshold) {
  const Rule& rule = kRules[alert.problem];
  alert.unmeasured_seconds = evidence ? 0 : alert.unmeasured_seconds + 1;
  if (evidence) {
    alert.bad_seconds = evidence->value >= threshold ? alert.bad_seconds + 1 : 0;
    alert.good_seconds =
        evidence->value < threshold * rule.share_to_end ? alert.good_seconds + 1 : 0;
    if (evidence->value > alert.worst.value) {
      alert.worst = *evidence;
      if (const ConnectionId* connection = std::exchange(alert.worst.connection, nullptr)) {
        alert.connection = *connection;
      }
    }
  }
  const bool forgotten = alert.unmeasured_seconds >= kUnmeasuredSecondsToEnd;
  if (alert.phase == Phase::kSuspected) {
    alert.phase = alert.bad_seconds >= rule.seconds_to_start ? Phase::kStarting : alert.phase;
    return alert.bad_seconds > 0 && !forgotten;
  }
  if (forgotten || alert.good_seconds >= kGoodSecondsToEnd) {
    alert.phase = Phase::kEnding;
  }
  return true;
}

void AlertBoard::end_all() {
  std::erase_if(alerts_, [](const Alert& alert) { return alert.phase == Phase::kSuspected; });
  for (Alert& alert : alerts_) {
    alert.phase = Phase::kEnding;
  }
}

bool AlertBoard::suffers(Problem problem) const {
  return std::ranges::count(alerts_, problem, &Alert::problem) > 0;
}

void AlertBoard::publish(Timestamp now, const AlertEvent& common, const Spread& spread,
                         EventSink& sink) {
  for (Alert& alert : alerts_) {
    alert.most_affected = std::max(alert.most_affected, spread.affected[alert.problem]);
    if (alert.phase != Phase::kStarting && alert.phase != Phase::kEnding) {
      continue;
    }
    AlertEvent event = common;
    if (alert.phase == Phase::kStarting) {
      event.state = "start";
      alert.start = now;
      alert.phase = Phase::kOn;
    } else {
      event.state = "end";
      event.duration_s = to_seconds(now - alert.start);
    }
    describe(alert, spread.clients, event);
    sink.write(now, event);
  }
  std::erase_if(alerts_, [](const Alert& alert) { return alert.phase == Phase::kEnding; });
}

void AlertBoard::describe(const Alert& alert, Count clients, AlertEvent& event) {
  const Evidence& worst = alert.worst;
  event.problem = kRules[alert.problem].name;
  if (event.side.empty()) {
    event.side = name_of(alert.side);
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
  switch (alert.problem) {
    case Problem::kLoss:
      event.loss_percent = worst.value;
      event.packets_lost = worst.packets_lost;
      event.beyond_monitor = worst.beyond_monitor;
      break;
    case Problem::kLatency:
      event.rtt_ms = worst.value;
      break;
    case Problem::kJitter:
      event.jitter_ms = worst.value;
      break;
    case Problem::kStall:
      event.stall_time_s = worst.value / 1000;
      break;
  }
}

}  // namespace mediatap
