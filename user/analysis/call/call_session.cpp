/// How a call's media and its signalling become one call.
#include <utility>

#include "analysis/call/call.hpp"
#include "analysis/signalling/session.hpp"

namespace mediatap {
namespace {

/// Media and its last reports may trail the goodbye.
constexpr Duration kAfterGoodbye = 2s;

}  // namespace

Text Call::service() const {
  if (main_flow_->is_zoom()) {
    return "zoom";
  }
  return session_ && clues_.by_signature.empty() ? session_->service() : clues_.service();
}

SipDialog* Call::sip() const { return session_ ? session_->sip.get() : nullptr; }

bool Call::may_join(const Session& session) const {
  return session_ ? session_->has_ended() : !course_.id || !session.id;
}

void Call::join(std::shared_ptr<Session> session, Timestamp now) {
  if (session_ && course_.id) {
    course_.hung_up_at = sip() != nullptr ? sip()->ended_at().value_or(last_media()) : last_media();
    write_events(now, {});
  }
  wake();
  leave_session();
  session_ = std::move(session);
  session_->call = this;
  if (course_.id) {
    session_->id = course_.id;
  }
  settle();
}

void Call::begin_in_session() {
  if (const auto parked = std::exchange(session_->parked, nullptr)) {
    course_ = std::move(parked->course);
    return;
  }
  course_.start = sip()->began_earlier() ? std::min(start(), sip()->start()) : sip()->start();
  course_.id = session_->identify();
}

bool Call::has_hung_up(Timestamp now) const {
  return sip() != nullptr && sip()->ended_at() && now - last_media() >= kAfterGoodbye &&
         now - sip()->last_message() >= sip()->patience();
}

/// Its media may be on hold, or have moved to another path.
bool Call::is_to_be_parked(Tick tick) const {
  return sip() != nullptr && !course_.hung_up_at && (!tick.last || tick.is_pause) &&
         !sip()->ended_at() && (sip()->excuses_silence() || sip()->will_show_its_end());
}

void Call::park() {
  const ByDirection<LossCounts> loss = loss_so_far();
  const VoiceTotals voice = voice_totals(loss);
  std::string sentence;
  CallEvent event =
      event_of(reach_verdict(course_.troubles.troubles(), voice), loss, voice, sentence);
  event.summary = event.meeting_id = {};
  session_->parked = std::make_unique<Session::Parked>(
      Session::Parked{std::move(course_), main_flow_->id(), std::move(event), std::move(sentence)});
}

void Call::leave_session() {
  if (const auto session = std::exchange(session_, nullptr); session && session->call == this) {
    session->call = nullptr;
  }
}

}  // namespace mediatap
