#pragma once

#include <array>
#include <limits>

#include "analysis/measure/quality/rtt_summary.hpp"
#include "analysis/measure/readings.hpp"

namespace mediatap {

/// What the round trips to one side have shown lately. They see beyond the monitor too.
class RttWindow {
 public:
  void add(RttSample sample);
  RoundTripReading close_second();

  /// The last sample that was not TCP's, or else TCP's lowest in the last second that had any.
  Maybe<Duration> latest() const { return latest_; }
  /// TCP's lowest sample of this second, if the call itself has long given none.
  Maybe<Duration> tcp_stand_in() const;

 private:
  static constexpr int kSecondsUntilTcp = 10;
  static constexpr Duration kNoSample = Duration::max();

  /// How far the typical recent sample lies above the lowest ever, if the samples are unsteady.
  double restless_queue_ms() const;

  Maybe<Duration> latest_;
  Duration lowest_ = kNoSample;
  Duration lowest_by_tcp_ = kNoSample;
  Duration variation_{};
  int tcp_samples_ = 0;
  int seconds_without_ = kSecondsUntilTcp;
  int seconds_covered_ = 1;  // by this second's samples
  float floor_ms_ = std::numeric_limits<float>::max();
  std::uint32_t samples_ = 0;
  std::array<float, 9> recent_ms_{};
};

}  // namespace mediatap
