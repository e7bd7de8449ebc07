#include "analysis/call/gateway_reading.hpp"

#include "analysis/call/call.hpp"

namespace mediatap {
namespace {

/// Zero until its packets have been found on one.
UplinkNumber uplink_of(Call& call, const Gateway& gateway) {
  const Flow& main = call.media().main_flow();
  const CrossingSecond* crossing = gateway.crossing_of(main.key());
  if (crossing == nullptr || crossing->uplink == 0) {
    return main.key().uplink;
  }
  if (main.role().client_rule == MT_CLIENT_BY_GUESS) {
    call.name_client(Address(main.key().address[crossing->inside_end]), false);
  }
  return crossing->uplink;
}

void follow_uplink(WayOut& way, UplinkNumber uplink, Timestamp now) {
  if (way.uplink != 0 && way.uplink != uplink) {
    way.previous_uplink = way.uplink;
    way.failed_over_at = now;
  }
  way.uplink = uplink;
}

}  // namespace

Maybe<GatewayReading> read_gateway(Call& call, const Gateway& gateway, Timestamp now) {
  const UplinkNumber seen_on = uplink_of(call, gateway);
  const Flow& main = call.media().main_flow();
  if (main.is_inside() || call.outer_leg() != nullptr) {
    return std::nullopt;
  }
  WayOut& way = call.state().way_out.edit();
  if (seen_on != 0 || gateway.uplinks().size() == 1) {
    follow_uplink(way, std::max<UplinkNumber>(seen_on, 1), now);
  }
  GatewayReading reading{
      .uplink = way.uplink != 0 ? &gateway.uplink(way.uplink) : nullptr,
      .has_left = seen_on != 0,
      .has_just_moved = now - way.failed_over_at <= kReportReachS * 1s,
      .has_public_far_end = !Address(main.far_address()).is_private(),
      .sees_all = !gateway.has_missed_lately(now),
      .dscp = static_cast<std::uint8_t>(main.mark(Direction::kUp).dscp.value_or(0))};
  for (const Uplink& uplink : gateway.uplinks()) {
    if (reading.uplink == nullptr || reading.uplink == &uplink ||
        (reading.has_just_moved && &gateway.uplink(way.previous_uplink) == &uplink)) {
      reading.last_arrival = std::max(reading.last_arrival, uplink.last_arrival());
      reading.last_down = std::max(reading.last_down, uplink.last_down());
    }
  }
  for (const auto& flow : call.media().flows()) {
    // A second path that has never been found outside says nothing beside one that has.
    if (const CrossingSecond* crossing = gateway.crossing_of(flow->key());
        crossing != nullptr && (crossing->uplink != 0 || flow.get() == &main)) {
      for (const std::uint8_t end : {0, 1}) {
        reading.ways[flow->direction_of(end)] += crossing->by_sender[end];
      }
    }
  }
  // The far end is still there, though the inside link does not show it.
  if (const auto& blockage = reading.ways[Direction::kDown].blockage) {
    call.media().path().measured.ways[Direction::kDown].sender.hear(blockage->to);
  }
  return reading;
}

}  // namespace mediatap
