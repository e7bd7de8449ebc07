#include "analysis/site/policer.hpp"

#include <algorithm>
#include <bit>
#include <vector>

namespace mediatap {
namespace {

constexpr int kFewestSeconds = 6;
constexpr int kCalmSecondsToClose = 15;
/// RTCP dates a loss only to its interval.
constexpr int kReportSeconds = 6;
/// The seconds before the loss in which the load must have been low. They end a little before it,
/// since a policer lets a burst through.
constexpr int kBurstSeconds = 2;
constexpr int kQuietSeconds = 4;
constexpr double kLeastLoadBps = 200e3;

/// `newest` and `oldest` are the ages of the lossy seconds.
Maybe<Congestion> find_policer(const LinkLoad& load, Direction direction, int newest, int oldest,
                               const Address& client) {
  const auto bps = [&](int age) { return load.second(direction, age).bps; };
  std::vector<const LinkLoad::Second*> seconds;
  for (int age = newest; age <= oldest; ++age) {
    seconds.push_back(&load.second(direction, age));
  }
  std::ranges::sort(seconds, {}, &LinkLoad::Second::bps);
  const LinkLoad::Second& typical = *seconds[seconds.size() / 2];
  const auto is_full = [&](double one) { return std::abs(one - typical.bps) <= typical.bps / 4; };
  const auto steady = std::ranges::count_if(seconds, is_full, &LinkLoad::Second::bps);

  bool was_quiet = true;
  for (int age = oldest + kBurstSeconds + 1; age <= oldest + kBurstSeconds + kQuietSeconds; ++age) {
    was_quiet &= bps(age) >= 0 && bps(age) < typical.bps / 2;
  }
  const bool began_together = was_quiet && is_full(bps(std::max(oldest - kReportSeconds, 0)));
  const bool load_outlasts = newest > 2 * kReportSeconds && is_full(bps(newest - kReportSeconds));
  const bool loss_outlasts =
      !is_full(bps(std::min(newest + kReportSeconds + 1, oldest - kReportSeconds)));
  // A call's own media would do as the load of any loss.
  const bool is_anothers =
      typical.top_talker != client && 2 * typical.top_talker_bps >= typical.bps;
  if (typical.bps < kLeastLoadBps || 5 * steady < 3 * std::ssize(seconds) || !began_together ||
      load_outlasts || loss_outlasts || !is_anothers) {
    return std::nullopt;
  }
  return Congestion{.direction = direction,
                    .ceiling_bps = typical.bps,
                    .seconds = oldest - newest + 1,
                    .top_talker = typical.top_talker,
                    .top_talker_bps = typical.top_talker_bps,
                    .is_policed = true};
}

}  // namespace

void PolicerWatch::update(const Symptoms& symptoms, const Address& client, Duration age,
                          const LinkState& link) {
  const Symptom* loss = symptoms.of(Problem::kLoss, Side::kWan);
  for (const Direction direction : kDirections) {
    Period& period = periods_[direction];
    period.lossy =
        period.lossy << 1 | (loss != nullptr && loss->direction == direction ? loss->seconds : 0);
    if (period.lossy == 0) {
      continue;
    }
    const int newest = std::countr_zero(period.lossy);
    const int oldest = static_cast<int>(std::bit_width(period.lossy)) - 1;
    const int reach = oldest + kBurstSeconds + kQuietSeconds;
    period.seconds = std::max(period.seconds + (newest == 0 ? 1 : 0), oldest - newest + 1);
    period.has_delay |= symptoms.of(Problem::kLatency, Side::kWan) != nullptr ||
                        symptoms.of(Problem::kJitter, Side::kWan) != nullptr;
    if (period.has_delay ||
        (reach < kRememberedSeconds - kReportSeconds && period.seconds < kRememberedSeconds)) {
      period.found = !period.has_delay && oldest - newest >= kFewestSeconds && age > reach * 1s
                         ? find_policer(link.load, direction, newest, oldest, client)
                         : std::nullopt;
    } else if (period.found && newest == 0 &&
               link.load.second(direction, 2 * kReportSeconds).bps <
                   period.found->ceiling_bps / 2) {
      period.found.reset();  // its start has left the window, and the loss outlasts the load
    }
    if (newest >= kCalmSecondsToClose) {
      past_balance_ += period.found ? period.seconds : -period.seconds;
      past_ = period.found ? period.found : past_;
      period = {};
    }
  }
}

const Congestion* PolicerWatch::overall() const {
  const Congestion* latest = past_ ? &*past_ : nullptr;
  int balance = past_balance_;
  for (const Period& period : periods_) {
    balance += period.found ? period.seconds : -period.seconds;
    latest = period.found ? &*period.found : latest;
  }
  return balance > 0 ? latest : nullptr;
}

}  // namespace mediatap
