#include "analysis/measure/path/path_measurements.hpp"

#include <algorithm>

namespace mediatap {

void PathMeasurements::add_rtt(Side side, RttSample sample) {
  recent_rtt[side].add(sample);
  rtt[side].add(sample);
  last_rtt_request[side] = last_read - sample.age;
  // A receiver delays its acknowledgements, which would pass for a queue.
  if (side == Side::kWan && sample.source != RttSource::kTcp) {
    delays.add_round_trip(sample.value, sample.age);
  }
}

void PathMeasurements::on_new_far_end() {
  encrypted_ways.reset();
  recent_rtt[Side::kWan] = {};
  for (Way& way : ways) {
    way.sender.forget_habits();
    way.receiver = {};
  }
}

void PathMeasurements::turn_round() {
  swap_ends(ways, recent_rtt, rtt, last_rtt_request);
  encrypted_ways.reset();
  capture = {};
  delays = {};
}

void PathMeasurements::on_agreed_silence() {
  for (Way& way : ways) {
    way.claims = {};
    way.empty_reports = {};
    way.receiver = {};
  }
}

Maybe<Duration> PathMeasurements::round_trip() const {
  const auto lan = recent_rtt[Side::kLan].latest();
  const auto wan = recent_rtt[Side::kWan].latest();
  return lan && wan ? Maybe<Duration>(*lan + *wan) : std::nullopt;
}

Timestamp PathMeasurements::last_media() const {
  return std::max(ways[Direction::kUp].sender.last_media(),
                  ways[Direction::kDown].sender.last_media());
}

bool PathMeasurements::has_goodbye() const {
  return ways[Direction::kUp].sender.has_left() || ways[Direction::kDown].sender.has_left();
}

}  // namespace mediatap
