#include "analysis/call/call_totals.hpp"

#include <algorithm>

#include "analysis/call/call.hpp"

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
                    .placement = Placement::of(main.role()),
                    .ways = {{way_of(call, Direction::kUp), way_of(call, Direction::kDown)}},
                    .has_streams = state.has_shown_a_stream || !call.media().streams().empty(),
                    .is_feed = main.role().client_rule == MT_CLIENT_BY_MULTICAST,
                    .is_in_tcp = main.key().transport == MT_TCP,
                    .has_false_reports = measured.has_false_reports,
                    .has_merged_datagrams = measured.has_merged_datagrams,
                    .capture_has_dropped = measured.capture.has_dropped(),
                    .had_sensor_gap = state.had_sensor_gap,
                    .was_bypassed = state.was_bypassed};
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
  return totals;
}

CallSetup setup_of(const Session& session, const Connection& main, Timestamp now) {
  const SipDialog& sip = *session.sip;
  const SipFields times = sip.fields(now);
  CallSetup setup{.outcome = sip.outcome(),
                  .status = sip.status(),
                  .is_established = sip.is_established(),
                  .has_ack = sip.has_ack(),
                  .callee_side = session.side_of(Party::kCallee),
                  .answer_time_s = times.answer_time_s,
                  .hold_time_s = times.hold_time_s.value_or(0),
                  .unreachable_party = sip.unreachable_party()};
  if (const auto party = sip.timed_out_party()) {
    setup.timed_out_party = party;
    setup.timed_out_side = session.side_of(*party);
  }
  if (setup.unreachable_party) {
    const std::uint16_t port = sip.media_end(opposite(*setup.unreachable_party))->port;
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
