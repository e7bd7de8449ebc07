#include "analysis/measure/flow/round_trip_probes.hpp"

#include "mediatap/zoom_wire.h"

namespace mediatap {

RoundTripProbes::Result RoundTripProbes::on_ping(Direction direction, Timestamp time,
                                                 ByteView packet) {
  const std::uint64_t token = packet.u64(ZOOM_PING_TOKEN_AT);
  if (!packet.has(ZOOM_PING_TOKEN_AT, sizeof(token))) {
    return {};
  }
  if (packet.u8(0) == ZOOM_PING) {
    requests_.edit()[direction].ask(token, time);
    return {.is_request = true};
  }
  return {.rtt = requests_.edit()[opposite(direction)].answer(token, time)};
}

/// RFC 8489, section 5. Zoom's own probes answer type 1 with type 2.
RoundTripProbes::Result RoundTripProbes::on_stun(Direction direction, Timestamp time,
                                                 ByteView message) {
  constexpr std::uint16_t kBindingRequest = 0x0001;
  constexpr std::uint16_t kBindingSuccess = 0x0101;
  constexpr std::uint16_t kZoomAnswer = 0x0002;
  const std::uint16_t type = message.u16(0);
  const std::uint64_t token = message.u64(4) ^ message.u64(12);
  if (!message.has(0, 20)) {
    return {};
  }
  if (type == kBindingRequest) {
    requests_.edit()[direction].ask(token, time);
    return {.is_request = true};
  }
  if (type == kBindingSuccess || type == kZoomAnswer) {
    return {.rtt = requests_.edit()[opposite(direction)].answer(token, time)};
  }
  return {};
}

Maybe<Duration> RoundTripProbes::on_tcp(Direction direction, const mt_tcp_record& record) {
  const Timestamp time = from_unix_ns(record.header.time_ns);
  ByDirection<TcpRoundTrip>& tcp = tcp_.edit();
  tcp[direction].on_segment(record.sequence, record.length, time);
  return record.acknowledges != 0
             ? tcp[opposite(direction)].on_acknowledgement(record.acknowledged, time)
             : std::nullopt;
}

}  // namespace mediatap
