#include "analysis/verdict/blind_spots.hpp"

namespace mediatap {

std::vector<BlindSpot> blind_spots_of(const CallTotals& call, bool is_one_way) {
  using enum BlindSpot;
  std::vector<BlindSpot> spots;
  const auto add_if = [&](bool holds, BlindSpot spot) {
    if (holds) {
      spots.push_back(spot);
    }
  };
  add_if(call.has_unreadable_media, kMedia);
  add_if(call.was_bypassed, kOffload);
  add_if(call.capture_has_dropped || call.had_sensor_gap, kCaptureDrops);
  for (const Direction direction : kDirections) {
    const bool up = direction == Direction::kUp;
    const CallTotals::Way& way = call.ways[direction];
    add_if(call.has_streams && !way.is_seen && !is_one_way && !call.is_feed,
           up ? kUpDirection : kDownDirection);
    add_if(way.has_media && !way.has_reports && !call.is_in_tcp,
           up ? kUpLossBeyond : kDownLossBeyond);
    add_if(way.has_media && !way.has_regular_control, up ? kUpSilence : kDownSilence);
  }
  add_if(!call.rtt_ms[Side::kLan] || !call.rtt_ms[Side::kWan], kRoundTrip);
  add_if(call.placement.hides_sides(), kSide);
  add_if(call.has_false_reports, kFalseReports);
  add_if(call.has_merged_datagrams, kMergedDatagrams);
  return spots;
}

Coverage coverage_of(const CallTotals& call) {
  if (!call.has_streams) {
    return Coverage::kNone;
  }
  const bool sees_both_ways = std::ranges::all_of(call.ways, [&](const CallTotals::Way& way) {
    return way.is_seen && (!way.has_media || way.has_reports || call.is_in_tcp);
  });
  return sees_both_ways && !call.was_bypassed && !call.had_sensor_gap && !call.has_merged_datagrams
             ? Coverage::kFull
             : Coverage::kPartial;
}

}  // namespace mediatap
