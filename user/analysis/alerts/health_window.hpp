#pragma once

#include <array>

#include "analysis/alerts/symptoms.hpp"
#include "analysis/quality/rtt_summary.hpp"
#include "analysis/traffic.hpp"

namespace mediatap {

/// Loss over some period, in one direction.
struct RecentLoss {
  Count arrived = 0;
  Count lost = 0;
  Count lost_beyond = 0;

  RecentLoss since(const RecentLoss& earlier) const {
    return {excess(arrived, earlier.arrived), excess(lost, earlier.lost),
            excess(lost_beyond, earlier.lost_beyond)};
  }
  /// Adds the loss before and beyond the monitor, each to its side.
  void add_to(Symptoms& symptoms, Direction direction, const ConnectionId* connection) const;
};

/// What one connection has shown lately of loss, jitter and stalls.
class LossAndStallWindow {
 public:
  /// Three seconds hold any burst of two, wherever it starts.
  static constexpr std::size_t kSeconds = 3;

  /// Jitter that arose before the monitor, or else `beyond` it.
  void add_jitter(Direction direction, Duration jitter, bool beyond) {
    Maybe<Duration>& worst = jitter_[direction][beyond ? 1 : 0];
    worst = std::max(worst.value_or(0s), jitter);
  }
  /// For reports that come less often than the window is long. It replaces their counts.
  void add_share_beyond(Direction direction, double share) {
    share_beyond_[direction] = std::max(share_beyond_[direction].value_or(0), share);
  }
  /// `explained`: this connection's own loss or delay accounts for it.
  void add_stall(Direction direction, Duration length, bool explained);

  /// Once a second.
  ByDirection<RecentLoss> close_second(const ByDirection<RecentLoss>& so_far,
                                       const ConnectionId& connection, Symptoms& symptoms);

 private:
  struct Second {
    ByDirection<RecentLoss> at_start{};            // counted from the connection's start
    ByDirection<std::array<float, 2>> stall_ms{};  // unexplained, explained
  };

  std::array<Second, kSeconds> seconds_{};                // oldest first
  ByDirection<std::array<Maybe<Duration>, 2>> jitter_{};  // before, beyond
  ByDirection<Maybe<double>> share_beyond_{};
};

/// What the round trips to one side have shown lately. They see beyond the monitor too.
class RttWindow {
 public:
  void add(RttSample sample);
  /// Once a second.
  void close_second(Side side, Symptoms& symptoms);

  /// The last sample that was not TCP's, or else TCP's lowest in the last second that had any.
  Maybe<Duration> latest() const { return latest_; }
  /// TCP's lowest sample of this second, if the call itself has long given none.
  Maybe<Duration> tcp_stand_in() const;

 private:
  static constexpr int kSecondsUntilTcp = 10;

  Maybe<Duration> latest_;
  Maybe<Duration> lowest_;
  Maybe<Duration> lowest_by_tcp_;
  int tcp_samples_ = 0;
  int seconds_without_ = kSecondsUntilTcp;
  Duration variation_{};
};

}  // namespace mediatap
