#include "analysis/measure/signalling/offer_answer.hpp"

#include <utility>

namespace mediatap {

void OfferAnswer::add(Party sender, const SipMessage& message, Timestamp time,
                      std::span<const MediaLine> sdp, bool is_mid_call) {
  using Method = SipMessage::Method;
  const bool may_offer = message.method == Method::kInvite || message.method == Method::kUpdate;
  const Party asker = message.is_request() ? sender : opposite(sender);
  Maybe<Offer>& offer = offers_[asker];
  const bool is_of_offer = may_offer && offer && offer->sequence == message.sequence;
  if (message.status >= 300) {
    if (is_of_offer && !std::exchange(offer->is_refused, true)) {
      last_change_ = parties_[asker].holds != offer->before.holds ? time : last_change_;
      parties_[asker] = offer->before;
      is_voiceless_ = offer->was_voiceless;
      held_since_ = is_hold_refusable_ && !is_one_way() ? std::nullopt : held_since_;
      follow_hold(time, true, false);
    }
    return;
  }
  if (sdp.empty() || (is_of_offer && offer->is_refused && message.is_request())) {
    return;
  }
  Wish& wish = parties_[sender];
  if (may_offer && message.is_request() && !is_of_offer && is_mid_call) {
    offer = {message.sequence, wish, is_voiceless_};
  }
  const Wish before = wish;
  const MediaLine& main = main_line(sdp);
  is_voiceless_ = main.is_declined;
  has_ice_ |= main.has_ice;
  wish.holds = !main.flows_both_ways && !main.is_declined;
  wish.end = main.endpoints.empty() ? wish.end : main.endpoints.front();
  if (is_voiceless_ || wish.holds != before.holds || (before.end && wish.end != before.end)) {
    last_change_ = time;
  }
  follow_hold(time, is_mid_call, !may_offer || !message.is_request());
}

void OfferAnswer::follow_hold(Timestamp time, bool is_mid_call, bool is_agreed) {
  if (!is_one_way()) {
    held_for_ = held_for(time);
    held_since_.reset();
  } else if (is_mid_call || held_since_) {
    is_hold_refusable_ = !is_agreed && (is_hold_refusable_ || !held_since_);
    held_since_ = held_since_.value_or(time);
  }
}

Maybe<Party> OfferAnswer::unreachable_party() const {
  const Maybe<Endpoint>& caller = end_of(Party::kCaller);
  const Maybe<Endpoint>& callee = end_of(Party::kCallee);
  if (!caller || !callee || has_ice_ || caller->ip.is_private() == callee->ip.is_private()) {
    return std::nullopt;
  }
  return caller->ip.is_private() ? Party::kCaller : Party::kCallee;
}

Duration OfferAnswer::held_for(Timestamp until) const {
  return held_for_ + (held_since_ ? std::max<Duration>(until - *held_since_, 0s) : 0s);
}

}  // namespace mediatap
