#include "analysis/call/call_totals.hpp"

#include <algorithm>

#include "analysis/call/call.hpp"
#include "analysis/call/legs/legs.hpp"
#include "analysis/gateway/gateway.hpp"

namespace mediatap {
namespace {

double duration_s(const Call& call) {
  Timestamp last = call.last_seen();
  if (const SipDialog* sip = call.sip()) {
    last = std::max(last, sip->ended_at().value_or(sip->last_message()));
  }
  const CallState& state = call.state();
  return to_seconds(std::max<Duration>(state.hung_up_at.value_or(last) - state.start, 0s));
}

CallTotals::Way way_of(const Call& call, Direction direction) {
  const CallMedia& media = call.media();
  const PathMeasurements& measured = media.path().measured;
  const SenderActivity& sender = measured.ways[direction].sender;
  CallTotals::Way way{
      .loss = call.state().ended->loss[direction],
      .mark = media.main_flow().mark(direction),
      .silent_s = to_seconds(call.last_seen() - std::max(sender.last_media(), call.state().start)),
      .has_media = sender.last_media() != Timestamp(),
      .has_reports = has_reports(call, direction),
      .has_regular_control = sender.patience().has_value()};
  // A muted Zoom client sends no media, and that is no blind spot.
  way.is_seen = media.main_flow().is_zoom() ? sender.last_heard() != Timestamp() : way.has_media;
  for (const auto& flow : media.flows()) {
    way.loss += flow->traffic().loss_since_start(direction);
    way.mark = way.mark.dscp ? way.mark : flow->mark(direction);
  }
  way.loss.lost = excess(way.loss.lost, measured.capture.denied(direction));
  return way;
}

/// A relay passes the WAN's gaps on, and a back-to-back PBX hides them, so the larger count holds.
void add_way_out(const WayOut& way_out, CallTotals& totals) {
  CallTotals::Way& up = totals.ways[Direction::kUp];
  CallTotals::Way& down = totals.ways[Direction::kDown];
  totals.is_in_tunnel = way_out.is_in_tunnel;
  totals.uplink = way_out.uplink;
  totals.previous_uplink = way_out.previous_uplink;
  up.lost_inside = way_out.lost_in_gateway[Direction::kUp];
  down.lost_inside = way_out.lost_in_gateway[Direction::kDown];
  if (const auto& outer = way_out.outer_leg) {
    totals.rtt_ms[Side::kWan] = outer->rtt_ms;
    up.has_reports = outer->has_reports;
    up.lost_inside += excess(up.loss.lost_beyond, outer->lost_up);
    up.loss.lost_beyond = std::max(up.loss.lost_beyond, outer->lost_up);
    down.lost_inside += excess(down.loss.lost, outer->lost_down);
    down.loss.lost = std::max(down.loss.lost, outer->lost_down);
  }
}

Side side_of_failure(const SignalledCall& call) {
  const SipDialog& sip = *call.session.sip;
  const SipRoute& route = call.session.route;
  // Without an ACK, the answer may be lost, or may have given a wrong address for the ACK.
  if (sip.is_established()) {
    return sip.has_ack() && route.has_ack_at_callee() ? route.side_of(Party::kCallee)
                                                      : Side::kUnknown;
  }
  if (!call.may_have_trunk || route.local_party() != Party::kCaller) {
    return route.side_of_failure(sip.status());
  }
  // A back-to-back PBX tells its telephone of the trunk's failure in words of its own.
  const SipDialog* trunk = call.trunk ? call.trunk->session.sip.get() : nullptr;
  const bool has_trunk_failed =
      trunk != nullptr &&
      (trunk->status() / 100 == 5 || trunk->status() == 408 || trunk->is_ignored_at_last_hop());
  return has_trunk_failed ? side_of_failure(*call.trunk) : Side::kUnknown;
}

/// An INVITE that never left is the gateway's fault only if the provider's router was there to take
/// it.
Place place_of_silence(const Session& session, const Gateway& gateway) {
  const Timestamp start = session.sip->start();
  const auto uplinks = gateway.uplinks();
  if (uplinks.empty() || !session.route.has_never_left() || gateway.has_missed_lately(start)) {
    return Place::kNone;
  }
  if (std::ranges::all_of(uplinks, [=](const Uplink& one) { return one.last_down() >= start; })) {
    return Place::kProvider;
  }
  return std::ranges::all_of(uplinks,
                             [=](const Uplink& one) {
                               return one.last_arrival() >= start && one.last_down() < start;
                             })
             ? Place::kGateway
             : Place::kNone;
}

}  // namespace

CallIdentity identity_of(const Call& call) {
  const CallFlow& main = call.media().main_flow();
  const Text meeting_id = main.membership.meeting_id();
  return {call.id(),
          main.id(),
          main.app(),
          call.service(),
          meeting_id.empty() ? call.state().ended->meeting_id : meeting_id,
          call.state().start};
}

CallTotals totals_of(const Call& call) {
  const CallState& state = call.state();
  const CallFlow& main = call.media().main_flow();
  const PathMeasurements& measured = call.media().path().measured;
  CallTotals totals{.duration_s = duration_s(call),
                    .placement = placement_of(call),
                    .ways = {{way_of(call, Direction::kUp), way_of(call, Direction::kDown)}},
                    .has_streams = state.has_shown_a_stream || !call.media().streams().empty(),
                    .is_feed = main.role().client_rule == MT_CLIENT_BY_MULTICAST,
                    .is_in_tcp = main.key().transport == MT_TCP,
                    .has_false_reports = measured.has_false_reports,
                    .has_merged_datagrams = measured.has_merged_datagrams,
                    .capture_has_dropped = measured.capture.has_dropped(),
                    .had_sensor_gap = state.had_sensor_gap,
                    .was_bypassed = state.was_bypassed,
                    .has_legs = is_behind_pbx(call)};
  totals.has_unreadable_media =
      !totals.has_streams && main.is_zoom() && (main.has_dtls() || totals.is_in_tcp);
  ByDirection<VoiceTotals> voice = state.ended->voice;
  for (const auto& stream : call.media().streams()) {
    add_voice(*stream, voice);
  }
  for (const Direction direction : kDirections) {
    totals.ways[direction].voice = voice[direction];
    totals.rtt_ms[side_before(direction)] =
        measured.rtt[side_before(direction)].figures().typical_ms;
  }
  if (!state.way_out.is_blank()) {
    add_way_out(*state.way_out, totals);
  }
  return totals;
}

Placement placement_of(const Call& call) {
  return is_behind_pbx(call) ? Placement() : Placement::of(call.media().main_flow().role());
}

void follow_outer_leg(Call& call, const Call& outer) {
  const CallTotals totals = totals_of(outer);
  const CallTotals::Way& up = totals.ways[Direction::kUp];
  WayOut& way_out = call.state().way_out.edit();
  way_out = *outer.state().way_out;
  way_out.outer_leg = {totals.rtt_ms[Side::kWan], totals.ways[Direction::kDown].loss.lost,
                       up.loss.lost_beyond, up.has_reports};
  call.state().had_sensor_gap |= totals.had_sensor_gap;
}

CallSetup setup_of(const SignalledCall& call, const Connection& main, const Gateway& gateway,
                   Timestamp now) {
  const Session& session = call.session;
  const SipDialog& sip = *session.sip;
  const SipFields times = sip.fields(now);
  CallSetup setup{.outcome = sip.outcome(),
                  .status = sip.status(),
                  .is_established = sip.is_established(),
                  .failure_side = side_of_failure(call),
                  .answer_time_s = times.answer_time_s,
                  .hold_time_s = times.hold_time_s.value_or(0),
                  .unreachable_party = sip.media().unreachable_party(),
                  .last_words = sip.last_words(),
                  .has_rung = sip.has_rung()};
  if (setup.outcome == Outcome::kUnacknowledged && session.route.has_kept_ack()) {
    setup.failure_side = Side::kLan;
    setup.failure_place = Place::kPbx;
  } else if (call.is_undelivered) {
    setup.failure_side = Side::kLan;
    setup.is_behind_closed_nat = call.session.key.uplink == 0;
    setup.failure_place = setup.is_behind_closed_nat ? Place::kGateway : Place::kNone;
  } else if (setup.outcome == Outcome::kNoResponse && setup.failure_side == Side::kWan) {
    setup.failure_place = place_of_silence(call.trunk ? call.trunk->session : session, gateway);
    setup.failure_side = setup.failure_place == Place::kGateway ? Side::kLan : Side::kWan;
  }
  if (const SipDialog::AckTarget* target = sip.unreachable_ack_target()) {
    setup.ack_target = *target;
  }
  if (const Drop* drop = sip.drop()) {
    // Behind a proxy, the refresh may have been lost on either side of it.
    const bool has_side = drop->peer && session.route.is_direct();
    setup.drop = {*drop, to_seconds(drop->time - sip.start()),
                  has_side ? session.route.side_of(*drop->peer) : Side::kUnknown};
  }
  if (const auto party = sip.timed_out_party()) {
    setup.timed_out_party = party;
    setup.timed_out_side = session.route.side_of(*party);
  }
  if (setup.unreachable_party) {
    const std::uint16_t port = sip.media().end_of(opposite(*setup.unreachable_party))->port;
    setup.leads_to_its_peer = {{main.server.port == port, main.client.port == port}};
  }
  return setup;
}

bool has_reports(const Call& call, Direction direction) {
  return call.state().ended->has_reports[direction] ||
         std::ranges::any_of(call.media().flows(), [=](const auto& flow) {
           return flow->is_open() && flow->traffic().has_reports(direction);
         });
}

/// Of several streams, the longest gives the codec.
void add_voice(const Stream& stream, ByDirection<VoiceTotals>& ways) {
  if (const auto codec = stream.is_shown() ? stream.voice() : std::nullopt) {
    VoiceTotals& way = ways[stream.direction()];
    way.codec = stream.late().sent >= way.late.sent ? codec : way.codec;
    way.late += stream.late();
  }
}

}  // namespace mediatap
