#pragma once

#include <utility>

#include "analysis/gateway/recent.hpp"
#include "events/uplinks.hpp"

namespace mediatap {

/// What the probes to one hop have shown over some time.
struct ProbeCount {
  ProbeCount& operator+=(const ProbeCount& other) {
    sent += other.sent;
    lost += other.lost;
    lowest = std::min(lowest, other.lowest);
    highest = std::max(highest, other.highest);
    return *this;
  }
  bool has_answers() const { return lost < sent; }

  int sent = 0;
  int lost = 0;
  Duration lowest = Duration::max();
  Duration highest{};
};

/// One hop's answers. Time stands still while none is asked for, so that a call can be compared
/// with the one before it.
class HopLog {
 public:
  static constexpr int kSeconds = 32;

  void add(const ProbeResult& result) {
    if (result.address != address_) {
      *this = {};
      address_ = result.address;
    }
    const Maybe<Duration>& time = result.round_trip;
    open_ += time ? ProbeCount{1, 0, *time, *time} : ProbeCount{1, 1};
  }
  void close_second() {
    latest_ = std::exchange(open_, {});
    floor_ = std::min(floor_, latest_.lowest);
    if (latest_.sent > 0) {
      seconds_.push(latest_);
    }
  }

  const Address& address() const { return address_; }
  /// Of the second that has just ended, even if that had no probes.
  const ProbeCount& latest() const { return latest_; }
  ProbeCount sum(int end, int from = 0) const { return seconds_.sum(end, from); }
  /// How far a round trip lies above the lowest ever.
  Duration rise_of(Duration round_trip) const { return round_trip - floor_; }
  Duration floor() const { return floor_; }
  /// Of the last `seconds`, those in which an answer took this much longer than the fastest ever.
  int slow_seconds(Duration rise, int seconds) const {
    int slow = 0;
    for (int age = 0; age < std::min(seconds, kSeconds); ++age) {
      slow += seconds_.at(age).has_answers() && rise_of(seconds_.at(age).highest) >= rise ? 1 : 0;
    }
    return slow;
  }

 private:
  Address address_;
  ProbeCount open_;
  ProbeCount latest_;
  Duration floor_ = Duration::max();
  Recent<ProbeCount, kSeconds> seconds_;
};

}  // namespace mediatap
