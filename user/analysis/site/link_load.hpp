#pragma once

#include <array>
#include <string>

#include "analysis/measure/path/delay_log.hpp"
#include "events/site_events.hpp"
#include "mediatap/key_map.hpp"

namespace mediatap {

/// What crosses the link each second, and for whom.
class LinkLoad {
 public:
  struct Second {
    double bps = -1;  ///< negative before the monitor's watch
    Address top_talker;
    double top_talker_bps = 0;
  };

  void add(const mt_address& client, Count up_bytes, Count down_bytes) {
    ByDirection<Count>& bytes = clients_[client].in_second;
    bytes[Direction::kUp] += up_bytes;
    bytes[Direction::kDown] += down_bytes;
  }
  /// Once a second. Every ten, it returns their load, unless there was none; its texts last until
  /// the next. `shaped_bps`: more than this was only offered to the link's queue.
  Maybe<LinkEvent> close_second(Timestamp now, bool last, Maybe<double> shaped_bps = {});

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

  KeyMap<mt_address, Client> clients_;  // of this period
  ByDirection<std::array<Second, kRememberedSeconds>> seconds_{};
  unsigned newest_ = 0;
  Maybe<Timestamp> last_second_;
  Timestamp period_start_;
  ByDirection<Count> period_bytes_{};
  ByDirection<double> period_peak_bps_{};
  ByDirection<std::string> period_kbps_;
  ByDirection<std::string> reported_kbps_;
};

}  // namespace mediatap
