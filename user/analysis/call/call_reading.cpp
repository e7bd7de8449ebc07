#include "analysis/call/call_reading.hpp"

#include <algorithm>
#include <utility>

#include "analysis/call/call.hpp"

namespace mediatap {
namespace {

void read_flows(CallMedia& media, CallReading& reading) {
  MediaPath& path = media.path();
  for (const auto& flow : media.flows()) {
    if (flow->traffic().is_at_rest() || flow->is_zoom_tcp()) {
      continue;
    }
    for (const Direction direction : kDirections) {
      reading.ways[direction].add(flow->traffic().window(direction), flow->id());
      if (!flow->is_zoom() || path.leads_to_far_end(*flow)) {
        path.measured.ways[direction].sender.hear(flow->last_seen(direction));
      }
    }
  }
}

/// Returns the directions in which media passed that its receiver is known to acknowledge.
ByDirection<bool> read_streams(Call& call, CallReading& reading) {
  MediaPath& path = call.media().path();
  ByDirection<bool> expects_answer{};
  reading.streams.clear();
  for (const auto& stream : call.media().streams()) {
    if (!stream->is_shown()) {
      continue;
    }
    stream->close_second(reading.now, reading.streams.emplace_back());
    if (const Direction direction = stream->direction();
        stream->last_arrival() > path.measured.last_read) {
      call.state().has_shown_a_stream = true;
      path.measured.ways[direction].sender.on_media(stream->last_arrival());
      expects_answer[direction] |=
          !path.zoom || path.zoom->is_acknowledged(direction, stream->media());
    }
  }
  return expects_answer;
}

void read_way(PathMeasurements& measured, Direction direction, bool expects_answer,
              CallReading& reading) {
  PathMeasurements::Way& way = measured.ways[direction];
  DirectionActivity& out = reading.ways[direction];
  const Timestamp receiver_heard = measured.ways[opposite(direction)].sender.last_heard();
  if (expects_answer) {
    way.receiver.on_media_second();
  }
  if (reading.has_prompt_reports) {
    way.claims.on_numbers(out.loss, reading.now, way.sender.last_media());
  }
  out.sender = way.sender;
  out.is_reported_on = way.empty_reports.has_named_a_source();
  out.sends_unseen = way.claims.sends_unseen(reading.now, way.sender.last_media());
  out.unanswered_since = way.receiver.unanswered_since(receiver_heard);
  out.encrypted.reset();
  if (measured.encrypted_ways) {
    PathMeasurements::EncryptedWay& encrypted = measured.encrypted_way(direction);
    encrypted.resent_window.push(std::exchange(encrypted.resent, {}));
    out.encrypted = {.resent = encrypted.resent_window,
                     .unanswered_since = encrypted.feedback.unanswered_since(receiver_heard)};
    encrypted.queue.close_second(*out.encrypted);
  }
}

void read_agreement(const Call& call, Direction direction, CallReading& reading) {
  const EmptyReports& reports = call.media().path().measured.ways[direction].empty_reports;
  DirectionActivity& out = reading.ways[direction];
  const auto since = call.sip() != nullptr ? call.sip()->both_send_since() : std::nullopt;
  out.unheard_since =
      since && reports.has_heard_nothing(*since, reading.now) ? since : std::nullopt;
  if (out.unheard_since) {
    const Connection main = call.media().main_flow().id().fields();
    out.uses_unsignalled_port = !reports.has_named_a_source() &&
                                call.signalled()->session.names_other_ports_than(
                                    direction == Direction::kUp ? main.client : main.server);
  }
}

/// What goes missing while the sensor is blind is left out of the call's totals.
void discount_sensor_gap(Call& call, const CaptureGap& gap, const CallReading& reading) {
  for (const Direction direction : kDirections) {
    const std::int32_t lost = std::max(reading.ways[direction].loss.second(0).lost, 0);
    call.media().path().measured.capture.add_missed_by_sensor(direction, static_cast<Count>(lost));
    call.state().had_sensor_gap |= reading.is_under_way && (gap.is_certain || lost > 0);
  }
}

}  // namespace

void DirectionActivity::add(const LossWindow& window, const ConnectionId& connection) {
  loss += window;
  for (const bool beyond : {false, true}) {
    Worst& known = beyond ? worst_beyond : worst_before;
    if (window.share(beyond).percent() >
        (known.window != nullptr ? known.window->share(beyond).percent() : 0)) {
      known = {&window, &connection};
    }
  }
}

void read_second(Call& call, Timestamp now, const SensorState& sensor, CallReading& reading) {
  CallMedia& media = call.media();
  PathMeasurements& measured = media.path().measured;
  reading.now = now;
  reading.start = call.state().start;
  reading.is_under_way = call.state().id.has_value();
  reading.may_be_silent = call.sip() != nullptr && call.sip()->excuses_silence();
  reading.has_sensor_gap = sensor.gap && measured.capture.has_sensor_gap();
  reading.is_bypassed = sensor.is_bypassed;
  reading.has_prompt_reports = media.main_flow().is_zoom();
  if (reading.may_be_silent) {
    measured.on_agreed_silence();
  }

  for (DirectionActivity& way : reading.ways) {
    way.loss = {};
    way.worst_before = way.worst_beyond = {};
  }
  read_flows(media, reading);
  const ByDirection<bool> expects_answer = read_streams(call, reading);
  for (const Direction direction : kDirections) {
    read_way(measured, direction, expects_answer[direction], reading);
    read_agreement(call, direction, reading);
    reading.round_trips[side_before(direction)] =
        measured.recent_rtt[side_before(direction)].close_second();
  }
  reading.capture = measured.capture.close_second();
  reading.tcp.reset();
  if (TcpSegments* tcp = media.main_flow().tcp_segments()) {
    reading.tcp = tcp->close_second(now);
  }

  measured.last_read = now;
  call.state().was_bypassed |= sensor.is_bypassed;
  if (reading.has_sensor_gap) {
    discount_sensor_gap(call, *sensor.gap, reading);
  }
}

}  // namespace mediatap
