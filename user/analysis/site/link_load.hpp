#pragma once

#include <array>

#include "analysis/measure/path/delay_log.hpp"
#include "events/site_events.hpp"
#include "mediatap/key_map.hpp"

namespace mediatap {

/// What crosses the link each second, and for whom, from the counters that each sweep reads anyway.
class LinkLoad {
 public:
  struct Second {
    double bps = -1;  ///< negative before the monitor's watch
    Address top_talker;
    double top_talker_bps = 0;
  };

  /// `removed`: this is the flow's last reading.
  void on_entry(const mt_flow_key& key, const mt_flow& flow, bool removed);
  /// Once a second, after a sweep. Every ten, it returns their load, unless there was none.
  Maybe<LinkEvent> close_second(Timestamp now, bool last);

  /// Age 0 is the second that has just ended.
  const Second& second(Direction direction, int age) const {
    return seconds_[direction][(newest_ - static_cast<unsigned>(age)) % kRememberedSeconds];
  }

 private:
  /// In bytes.
  struct Client {
    ByDirection<Count> in_second{};
    Count in_period = 0;
  };

  Maybe<LinkEvent> take_period(Timestamp now);

  /// What each end of a flow had sent at its last reading. A hash of its key is unique enough.
  KeyMap<std::uint64_t, std::array<Count, 2>> counted_;
  KeyMap<mt_address, Client> clients_;  // of this period
  ByDirection<std::array<Second, kRememberedSeconds>> seconds_{};
  unsigned newest_ = 0;
  Maybe<Timestamp> last_second_;
  Timestamp period_start_;
  ByDirection<Count> period_bytes_{};
  ByDirection<double> period_peak_bps_{};
};

}  // namespace mediatap
