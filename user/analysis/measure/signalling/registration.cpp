#include "analysis/measure/signalling/registration.hpp"

#include <utility>

#include "mediatap/lines.hpp"

namespace mediatap {
namespace {

/// RFC 3261's Timer F, and the fourth repeat.
constexpr Duration kTransaction = 32s;
constexpr Duration kFourthRepeat = 7500ms;
/// For a retry with credentials, a longer interval or another server, and for a late renewal.
constexpr Duration kRetry = 5s;
constexpr std::uint32_t kUsualLifetimeS = 3600;
constexpr std::size_t kLongestContact = 160;

Maybe<std::uint32_t> expires_of(const sip::NameAddress& contact) {
  return number_in<std::uint32_t>(sip::parameter(contact.parameters, "expires").value_or(""));
}

/// Without its parameters, which servers reorder.
Text core_of(const sip::NameAddress& contact) {
  return contact.uri.substr(0, std::min(contact.uri.find(';'), kLongestContact));
}

}  // namespace

bool Registration::add_request(const SipMessage& message, const SipHop& hop, bool is_tcp) {
  const bool has_changed = follow(hop.time);
  if (message.sequence == request_.sequence && message.branch == request_.branch) {
    is_insistent_ |= request_.is_open && hop.time - request_.time > 250ms;
    return has_changed;
  }
  const auto contact = message.contact();
  request_ = {.sequence = message.sequence,
              .branch = message.branch,
              .time = hop.time,
              .server = hop.receiver,
              .expires = contact && expires_of(*contact) ? expires_of(*contact) : message.expires,
              .has_contact = contact.has_value(),
              .has_credentials = message.has_credentials,
              .is_open = true};
  // A stand-by server that fails takes nothing from a telephone that another one has.
  if (!contact || (is_bound(hop.time) && hop.receiver != server_)) {
    return has_changed;
  }
  server_ = hop.receiver;
  contact_ = core_of(*contact);
  is_insistent_ = is_tcp || (is_insistent_ && unanswered_since_);
  unanswered_since_ = unanswered_since_.value_or(hop.time);
  return has_changed;
}

bool Registration::add_response(const SipMessage& message, const SipHop& hop) {
  if (message.status < 200 || message.sequence != request_.sequence ||
      !std::exchange(request_.is_open, false) || !request_.has_contact ||
      (message.status >= 300 && request_.server != server_)) {
    return false;
  }
  unanswered_since_.reset();
  challenges_ = message.is_challenge() ? std::min(challenges_ + 1, 3) : 0;
  if (message.status >= 300) {
    const Failure failure = message.is_challenge() ? Failure::kCredentials
                                                   : (message.status == 408 ? Failure::kNoResponse
                                                                            : Failure::kRejected);
    if (challenges_ != 1) {
      doubt({State::kFailed, failure, message.status, sip::quotable(message.phrase),
             request_.has_credentials},
            hop.time);
    }
    return false;
  }
  server_ = request_.server;
  doubt_.reset();
  lifetime_ = granted_s(message) * 1s;
  bound_until_ = lifetime_ > 0s ? hop.time + lifetime_ + kRetry : Timestamp();
  if (lifetime_ == 0s) {  // many telephones clear their old Contacts before they register
    doubt({State::kUnregistered}, hop.time);
    return false;
  }
  return become({State::kRegistered});
}

/// A success lists all Contacts of the account. Where a NAT helper has rewritten this one, the
/// longest is taken, since an expiry must not be told too soon.
std::uint32_t Registration::granted_s(const SipMessage& success) const {
  if (request_.expires == 0U) {
    return 0;
  }
  Maybe<std::uint32_t> longest;
  for (const Text item : success.contacts) {
    const sip::NameAddress contact(item);
    if (core_of(contact) == contact_ && expires_of(contact)) {
      return *expires_of(contact);
    }
    longest = std::max(longest, expires_of(contact));
  }
  return std::max(longest, success.expires).value_or(request_.expires.value_or(kUsualLifetimeS));
}

void Registration::doubt(Standing standing, Timestamp time) {
  doubt_ = {std::move(standing), doubt_ ? doubt_->since : time};
}

bool Registration::follow(Timestamp now, bool last) {
  if (unanswered_since_ && is_insistent_ &&
      now - *unanswered_since_ >= (last ? kFourthRepeat : kTransaction)) {
    unanswered_since_.reset();
    doubt_.reset();
    return become({State::kFailed, Failure::kNoResponse});
  }
  if (doubt_) {
    // A retry may still be on its way, unless the telephone keeps asking in vain.
    const bool is_awaited = request_.is_open && challenges_ < 3;
    return !is_awaited && (last || now - doubt_->since >= kRetry) &&
           become(std::exchange(doubt_, std::nullopt)->standing);
  }
  const bool is_renewing = unanswered_since_ && now - *unanswered_since_ < kTransaction;
  return standing_ && standing_->state == State::kRegistered && !is_bound(now) && !is_renewing &&
         become({State::kExpired});
}

void Registration::on_sensor_gap(Timestamp now) {
  unanswered_since_.reset();
  doubt_.reset();
  challenges_ = 0;
  bound_until_ = is_bound(now) ? now + lifetime_ + kRetry : bound_until_;
}

bool Registration::become(Standing standing) {
  const bool is_new =
      !standing_ || standing_->state != standing.state || standing_->failure != standing.failure;
  standing_ = std::move(standing);
  return is_new;
}

bool Registration::has_contact(const sip::NameAddress& target) const {
  return core_of(target) == contact_;
}

}  // namespace mediatap
