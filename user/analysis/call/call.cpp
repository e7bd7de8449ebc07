#include "analysis/call/call.hpp"

#include <algorithm>
#include <utility>

#include "analysis/call/call_totals.hpp"

namespace mediatap {
namespace {

/// Silence that ends a connection, and a call.
constexpr Duration kTimeout = 30s;
/// Silence after which new streams on the same ports are the next call: with an RTCP goodbye, and
/// without.
constexpr Duration kPauseAfterGoodbye = 1s;
constexpr Duration kPauseWithoutGoodbye = 10s;
/// After a BYE, the last reports of the media may take this long.
constexpr Duration kTimeForLastReports = 2s;

/// Zoom probes its servers for a few seconds. Any longer stay is a meeting, if a muted one.
constexpr Duration kLongestProbe = 10s;
constexpr Count kFewestBrowserPackets = 50;
/// A trunk call is transferred from telephone to telephone.
constexpr std::size_t kMostLinks = 8;

}  // namespace

void Call::absorb(Call& newcomer) {
  media_.absorb(newcomer.media_, *this);
  newcomer.leave_session();
  newcomer.untie();
}

bool Call::may_join(const SignalledCall& signalled) const {
  return signalled_ ? signalled_->has_ended() : !state_.id || !signalled.id;
}

void Call::join(std::shared_ptr<SignalledCall> signalled) {
  leave_session();
  signalled_ = std::move(signalled);
  signalled_->carrier = this;
  media_.path().session = &signalled_->session;
  if (state_.id) {
    signalled_->id = state_.id;
  }
  settle();
}

void Call::leave_session() {
  media_.path().session = nullptr;
  if (const auto left = std::exchange(signalled_, nullptr); left && left->carrier == this) {
    left->carrier = nullptr;
  }
}

void Call::name_client(const Address& client, bool is_far_end_local) {
  if (media_.name_client(client, is_far_end_local) && state_.id) {
    CallState::Ended& ended = state_.ended.edit();
    swap_ends(ended.loss, ended.voice, ended.has_reports);
  }
}

void Call::tie_to(Call& outer, bool is_relayed) {
  outer_leg_ = &outer;
  outer.inner_leg_ = this;
  is_relayed_ = is_relayed;
  outer.state_.is_leg = outer.signalled_ ? outer.signalled_ == signalled_ : !outer.state_.id;
}

void Call::tie_in_session(Call& outer) {
  if (!signalled_ || signalled_->carrier != this || signalled_->has_ended()) {
    // The outer leg came first, and has stood for the call so far.
    join(outer.signalled_);
    state_.assessment = std::move(outer.state_.assessment);
  } else {
    const auto shared = signalled_;
    outer.join(shared);
    shared->carrier = this;
  }
  tie_to(outer, true);
}

void Call::untie() {
  for (Call* outer : {this, outer_leg_}) {
    if (outer != nullptr && outer->inner_leg_ != nullptr) {
      std::exchange(outer->inner_leg_, nullptr)->outer_leg_ = nullptr;
      if (!outer->state_.id && std::exchange(outer->state_.is_leg, false)) {
        outer->leave_session();
      }
    }
  }
}

void Call::link_legs() {
  Call& inner = *inner_leg_;
  if (state_.id && inner.state_.id && !state_.is_leg &&
      std::ranges::count(state_.linked, inner.id(), &CallId::text) == 0 &&
      std::max(state_.linked.size(), inner.state_.linked.size()) < kMostLinks) {
    state_.linked.push_back(*inner.state_.id);
    inner.state_.linked.push_back(*state_.id);
  }
}

bool Call::hang_up_for_next_session() {
  if (!signalled_ || !state_.id) {
    return false;
  }
  const auto said = sip() != nullptr ? sip()->ended_at() : std::nullopt;
  state_.hung_up_at = said.value_or(media_.last_media());
  return true;
}

bool Call::hang_up_for_next_stream(Timestamp now) {
  const auto& streams = media_.streams();
  if (!state_.id || media_.main_flow().is_zoom() ||
      (!streams.empty() && now - streams.back()->last_arrival() < kPauseAfterGoodbye)) {
    return false;
  }
  // The connections themselves have already seen the new stream's first packets.
  const PathMeasurements& measured = media_.path().measured;
  const Timestamp last_media = media_.last_media();
  Timestamp last = last_media;
  for (const PathMeasurements::Way& way : measured.ways) {
    last = std::max(last, way.sender.last_control());
  }
  if (measured.has_goodbye() ? now - last_media < kPauseAfterGoodbye
                             : now - last < kPauseWithoutGoodbye) {
    return false;
  }
  state_.hung_up_at = last;
  return true;
}

void Call::advance(Timestamp now, Tick tick) {
  media_.choose_main_flow(now, !state_.has_shown_a_stream);
  if (tick.check) {
    media_.close_second();
    follow_tcp();
  }
  if (!state_.id && carries_a_call()) {
    begin();
  }
  if (inner_leg_ != nullptr) {
    link_legs();
  }
}

void Call::follow_tcp() {
  if (!media_.main_flow().is_zoom_tcp()) {
    return;
  }
  ByDirection<Count> bytes{};
  Timestamp last;
  for (const auto& flow : media_.flows()) {
    last = std::max(last, flow->last_seen());
    for (const Direction direction : kDirections) {
      bytes[direction] += flow->traffic().total(direction).bytes;
    }
  }
  tcp_.close_second(bytes, last);
}

bool Call::carries_a_call() const {
  const CallFlow& flow = media_.main_flow();
  if (!flow.is_open() || flow.is_outside_nat()) {
    return false;
  }
  if (flow.role().kind == MT_FLOW_ZOOM_SERVER && !flow.has_stream()) {
    return flow.last_seen() - flow.start() > kLongestProbe ||
           (flow.has_dtls() && flow.traffic().packets() >= kFewestBrowserPackets);
  }
  return flow.has_stream() || tcp_.has_media();
}

void Call::begin() {
  if (state_.is_leg) {
    state_.start = start();
    state_.id = inner_leg_->state_.id;
  } else if (sip() == nullptr) {
    state_.start = start();
    const Connection main = media_.main_flow().id().fields();
    state_.id.emplace(main.client, main.server, state_.start);
  } else if (const auto parked = std::exchange(signalled_->parked, nullptr)) {
    state_ = std::move(parked->state);
    media_.path().measured = std::move(parked->measured);
  } else {
    state_.start = sip()->began_earlier() ? std::min(start(), sip()->start()) : sip()->start();
    state_.id = signalled_->identify();
  }
}

bool Call::ends_at(Timestamp now, Tick tick) const {
  if (!state_.id) {
    return false;
  }
  const bool has_said_bye = sip() != nullptr && sip()->ended_at() &&
                            now - media_.last_media() >= kTimeForLastReports &&
                            now - sip()->last_message() >= sip()->patience();
  return tick.last || state_.hung_up_at || has_said_bye || now - last_seen() >= kTimeout ||
         std::ranges::all_of(media_.flows(), [](const auto& flow) { return flow->is_removed(); });
}

bool Call::closes_at(const CallFlow& flow, Timestamp now, Tick tick, bool ends) {
  return flow.is_open() && (tick.last || flow.is_removed() || now - flow.last_seen() >= kTimeout ||
                            (ends && !flow.is_zoom_tcp()));
}

void Call::keep_totals(const Stream& stream) { add_voice(stream, state_.ended.edit().voice); }

void Call::keep_totals(const CallFlow& flow) {
  CallState::Ended& ended = state_.ended.edit();
  for (const Direction direction : kDirections) {
    ended.loss[direction] += flow.traffic().loss_since_start(direction);
    ended.has_reports[direction] |= flow.traffic().has_reports(direction);
  }
  if (&flow == &media_.main_flow()) {
    ended.meeting_id = flow.membership.meeting_id();
  }
}

bool Call::is_to_be_parked(Tick tick) const {
  return sip() != nullptr && !state_.is_leg && !state_.hung_up_at &&
         (!tick.last || tick.is_pause) && !sip()->ended_at() &&
         (sip()->excuses_silence() || sip()->will_show_its_end());
}

void Call::end(Tick tick) {
  MediaPath& path = media_.path();
  const Timestamp last_read = path.measured.last_read;
  if (is_to_be_parked(tick)) {
    signalled_->parked = std::make_unique<SignalledCall::Parked>(
        SignalledCall::Parked{std::move(state_), std::move(path.measured)});
  }
  leave_session();
  untie();
  state_ = {};
  path.measured = {.last_read = last_read};
  if (path.zoom) {
    *path.zoom = {};
  }
  tcp_.on_call_ended();
  has_had_a_call_ = true;
}

Text Call::service() const {
  if (media_.main_flow().is_zoom()) {
    return "zoom";
  }
  const ServiceClues& clues = media_.path().clues;
  return signalled_ && clues.by_signature.empty() ? signalled_->session.service() : clues.service();
}

Timestamp Call::start() const {
  if (state_.id) {
    return state_.start;
  }
  const CallFlow& main = media_.main_flow();
  if (main.is_zoom_tcp() && has_had_a_call_) {
    return tcp_.first_media();
  }
  // Zoom's TCP and its probes can be older than the call by any time.
  Timestamp first = main.start();
  for (const auto& flow : media_.flows()) {
    if (flow->is_open() && flow->role().kind == main.role().kind) {
      first = std::min(first, flow->start());
    }
  }
  return first;
}

Timestamp Call::last_seen() const {
  Timestamp last = tcp_.last_media();
  for (const auto& flow : media_.flows()) {
    if (!flow->is_zoom_tcp() || !state_.id) {
      last = std::max(last, flow->last_seen());
    }
  }
  for (const PathMeasurements::Way& way : media_.path().measured.ways) {
    last = std::max(last, way.sender.last_heard());
  }
  return last;
}

}  // namespace mediatap
