#include "analysis/measure/flow/tcp_segments.hpp"

#include <algorithm>
#include <utility>

namespace mediatap {
namespace {

/// A hole is filled within this, or else the connection has an outage.
constexpr Duration kRecovery = 3s;
constexpr Duration kShortestOutage = 2s;
constexpr Duration kQueued = 100ms;

bool is_before(std::uint32_t a, std::uint32_t b) { return static_cast<std::int32_t>(a - b) < 0; }

}  // namespace

void TcpSegments::add(Direction direction, const mt_tcp_record& segment) {
  const Timestamp time = from_unix_ns(segment.header.time_ns);
  Way& way = ways_[direction];
  way.last_heard = time;
  is_closed_ |= segment.closes != 0;
  if (segment.acknowledges != 0) {
    on_acknowledgement(ways_[opposite(direction)], segment, time);
  }
  if (segment.length == 0) {
    return;
  }
  if (segment.has_unread != 0 || segment.news == MT_TCP_OPENS_HOLE ||
      segment.news == MT_TCP_FILLS_HOLE) {
    way.last_unread = time;
  }
  const Duration rtt = least_rtt_[side_before(direction)];
  if (segment.news == MT_TCP_PASSED_BEFORE) {
    // Neither a keep-alive, nor one whose acknowledgement went missing after the monitor.
    if (segment.length > 1 && way.acknowledged && !is_before(segment.sequence, *way.acknowledged)) {
      ++way.futile_resends;
      if (way.missed_up_to || way.futile_resends > 1) {
        ++way.second.lost_beyond;
        last_trouble_[side_beyond(direction)] = time;
      }
    }
    return;
  }
  ++way.second.arrived;
  if (segment.news == MT_TCP_OPENS_HOLE) {
    way.hole = way.highest.value_or(segment.sequence);
    way.hole_time = time;
  } else if (segment.news == MT_TCP_FILLS_HOLE &&
             (rtt == Duration::max() || time - way.hole_time >= rtt / 2 ||
              is_before(segment.sequence, way.hole))) {  // any sooner, it was only overtaken
    ++way.second.lost;
    last_trouble_[side_before(direction)] = time;
  }
  if (way.acknowledged == way.highest) {
    way.last_progress = time;
  }
  if (const std::uint32_t end = segment.sequence + segment.length;
      !way.highest || is_before(*way.highest, end)) {
    way.highest = end;
  }
}

/// A receiver that misses a segment repeats its acknowledgement (RFC 5681, section 3.2).
void TcpSegments::on_acknowledgement(Way& way, const mt_tcp_record& segment, Timestamp time) {
  if (!way.acknowledged || is_before(*way.acknowledged, segment.acknowledged)) {
    way.acknowledged = segment.acknowledged;
    way.last_progress = time;
    way.futile_resends = 0;
    if (way.missed_up_to && !is_before(segment.acknowledged, *way.missed_up_to)) {
      way.missed_up_to.reset();
    }
  } else if (segment.length == 0 && way.highest && is_before(segment.acknowledged, *way.highest)) {
    way.missed_up_to = way.highest;
  }
}

void TcpSegments::add_rtt(Side side, Duration rtt, Timestamp time) {
  least_rtt_[side] = std::min(least_rtt_[side], rtt);
  if (rtt - least_rtt_[side] > kQueued) {
    last_trouble_[side] = time;
  }
}

bool TcpSegments::has_read_all(Direction direction, Timestamp now) const {
  return now - ways_[direction].last_unread > kRecovery;
}

TcpReading TcpSegments::close_second(Timestamp now) {
  TcpReading reading{.is_closed = is_closed_};
  for (const Direction direction : kDirections) {
    Way& way = ways_[direction];
    way.window.push(std::exchange(way.second, {}));
    TcpReading::Way& out = reading.ways[direction];
    out.loss = way.window;
    if (!is_closed_ && way.futile_resends > 1 && now - way.last_progress >= kShortestOutage) {
      out.stuck_since = way.last_progress;
      out.is_receiver_heard = ways_[opposite(direction)].last_heard > way.last_progress + 1s;
      last_trouble_[side_beyond(direction)] = now;
    }
  }
  reading.last_trouble = last_trouble_;
  return reading;
}

}  // namespace mediatap
