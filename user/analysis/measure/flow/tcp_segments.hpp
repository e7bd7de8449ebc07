#pragma once

#include "analysis/measure/readings.hpp"
#include "mediatap/records.h"

namespace mediatap {

/// What a connection's segments show of its path. TCP loses no media: it sends it again, later.
///
/// A segment that fills a hole was lost before the monitor. One that passes twice was lost beyond
/// it, if the receiver has said that it misses something.
class TcpSegments {
 public:
  void add(Direction direction, const mt_tcp_record& segment);
  void add_rtt(Side side, Duration rtt, Timestamp time);

  /// Whether all that was lately sent this way has been read, so that a gap in a stream's numbers
  /// arose before the connection did.
  bool has_read_all(Direction direction, Timestamp now) const;
  TcpReading close_second(Timestamp now);

 private:
  struct Way {
    LossWindow window;
    LossWindow::Second second;
    Maybe<std::uint32_t> highest;
    Maybe<std::uint32_t> acknowledged;
    Maybe<std::uint32_t> missed_up_to;  ///< the receiver misses something below this
    std::uint32_t hole = 0;             ///< where the latest starts
    Timestamp hole_time;
    Timestamp last_unread;
    Timestamp last_heard;
    Timestamp last_progress;
    int futile_resends = 0;  ///< since then
  };

  void on_acknowledgement(Way& way, const mt_tcp_record& segment, Timestamp time);

  ByDirection<Way> ways_{};
  BySide<Duration> least_rtt_{{Duration::max(), Duration::max()}};
  BySide<Timestamp> last_trouble_{};
  bool is_closed_ = false;
};

}  // namespace mediatap
