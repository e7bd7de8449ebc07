#include "analysis/alerts/health_window.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace mediatap {
namespace {

/// Quiet audio is ten packets a second, of which one or two are no trend.
constexpr Count kFewestLost = 3;
/// Among this many acknowledgements, at least one was sent without delay.
constexpr int kFewestTcpSamples = 5;
/// One step in the delay, however large, is latency and not jitter.
constexpr Duration kLargestChange = 150ms;

double loss_percent(Count lost, Count sent) {
  return lost < kFewestLost ? 0 : 100 * ratio(lost, std::max(sent, lost)).value();
}

}  // namespace

void RecentLoss::add_to(Symptoms& symptoms, Direction direction,
                        const ConnectionId* connection) const {
  if (arrived + lost_beyond == 0) {
    return;
  }
  symptoms.add(Problem::kLoss, side_before(direction),
               {loss_percent(lost, arrived + lost), lost, direction, false, connection});
  symptoms.add(Problem::kLoss, side_beyond(direction),
               {loss_percent(lost_beyond, arrived), lost_beyond, direction, true, connection});
}

void LossAndStallWindow::add_stall(Direction direction, Duration length, bool explained) {
  seconds_.back().stall_ms[direction][explained ? 1 : 0] += static_cast<float>(to_ms(length));
}

ByDirection<RecentLoss> LossAndStallWindow::close_second(const ByDirection<RecentLoss>& so_far,
                                                         const ConnectionId& connection,
                                                         Symptoms& symptoms) {
  ByDirection<RecentLoss> recent;
  for (const Direction direction : kDirections) {
    recent[direction] = so_far[direction].since(seconds_.front().at_start[direction]);
    if (const auto share = std::exchange(share_beyond_[direction], std::nullopt)) {
      recent[direction].lost_beyond =
          static_cast<Count>(std::lround(*share * static_cast<double>(recent[direction].arrived)));
    }
    recent[direction].add_to(symptoms, direction, &connection);

    const auto add = [&](Problem problem, Side side, double value) {
      symptoms.add(problem, side,
                   {.value = value, .direction = direction, .connection = &connection});
    };
    const auto [before, beyond] = std::exchange(jitter_[direction], {});
    if (before) {
      add(Problem::kJitter, side_before(direction), to_ms(*before));
    }
    if (beyond) {
      add(Problem::kJitter, side_beyond(direction), to_ms(*beyond));
    }
    std::array<double, 2> stall_ms{};
    for (const Second& second : seconds_) {
      stall_ms[0] += second.stall_ms[direction][0];
      stall_ms[1] += second.stall_ms[direction][1];
    }
    add(Problem::kStall, Side::kUnknown, stall_ms[0]);
    add(Problem::kStall, side_before(direction), stall_ms[1]);
  }
  std::shift_left(seconds_.begin(), seconds_.end(), 1);
  seconds_.back() = {.at_start = so_far};
  return recent;
}

void RttWindow::add(RttSample sample) {
  Maybe<Duration>& lowest = sample.source == RttSource::kTcp ? lowest_by_tcp_ : lowest_;
  lowest = std::min(lowest.value_or(sample.value), sample.value);
  if (sample.source == RttSource::kTcp) {
    ++tcp_samples_;
    return;
  }
  if (latest_ && seconds_without_ < kSecondsUntilTcp) {
    // As RFC 3550's jitter, but twice as quick, since there are only a few samples a second.
    variation_ += (std::min(abs(sample.value - *latest_), kLargestChange) - variation_) / 8;
  }
  latest_ = sample.value;
  seconds_without_ = 0;
}

Maybe<Duration> RttWindow::tcp_stand_in() const {
  return seconds_without_ >= kSecondsUntilTcp ? lowest_by_tcp_ : std::nullopt;
}

void RttWindow::close_second(Side side, Symptoms& symptoms) {
  if (lowest_) {
    symptoms.add(Problem::kLatency, side, {.value = to_ms(*lowest_)});
    symptoms.add(Problem::kJitter, side, {.value = to_ms(variation_)});
  } else if (const auto by_tcp = tcp_stand_in()) {
    latest_ = by_tcp;
    if (tcp_samples_ >= kFewestTcpSamples) {
      symptoms.add(Problem::kLatency, side, {.value = to_ms(*by_tcp)});
    }
  }
  seconds_without_ = std::min(seconds_without_ + 1, kSecondsUntilTcp);
  lowest_ = lowest_by_tcp_ = std::nullopt;
  tcp_samples_ = 0;
}

}  // namespace mediatap
