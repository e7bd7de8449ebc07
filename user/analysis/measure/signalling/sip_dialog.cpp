#include "analysis/measure/signalling/sip_dialog.hpp"

#include <algorithm>

namespace mediatap {
namespace {

constexpr std::size_t kMostAttempts = 32;

/// RFC 3261's Timer B, and its Timer C for a telephone that rings.
constexpr Duration kTransaction = 32s;
constexpr Duration kRinging = 5min;
/// For a retry at another server, or after a redirection.
constexpr Duration kRetry = 5s;
constexpr Duration kLongestSilentCall = 4h;
/// An answer is repeated after 0.5, 1.5, 3.5 and 7.5 s, and then every 4 s.
constexpr Duration kThirdRepeat = 3s;
constexpr Duration kSixthRepeat = 15s;

Outcome outcome_of_failure(std::uint16_t status, bool rang) {
  switch (status) {
    case 486:
    case 600:
      return Outcome::kBusy;
    case 603:
    case 607:
    case 608:
      return Outcome::kDeclined;
    case 487:
      return Outcome::kCancelled;
    case 480:
      return Outcome::kMissed;
    case 408:
      return rang ? Outcome::kMissed : Outcome::kNoResponse;
    default:
      return status / 100 == 5 ? Outcome::kServerError : Outcome::kRejected;
  }
}

}  // namespace

SipDialog::SipDialog(const SipMessage& first, const Hop& hop)
    : call_id_(first.call_id),
      users_{{sip::NameAddress(first.from).user(), sip::NameAddress(first.to).user()}},
      caller_tag_(first.from_tag),
      caller_address_(first.is_request() ? hop.sender : hop.receiver),
      start_(hop.time),
      asked_at_(hop.time),
      began_earlier_(first.is_request() && !first.to_tag.empty()) {}

void SipDialog::Repeats::add(const SipMessage& message, Timestamp time) {
  if (first == Timestamp()) {
    *this = {message.branch, message.sequence, time, time};
  } else if (message.branch == branch && message.sequence == sequence) {
    last = std::max(last, time);
  }
}

void SipDialog::add(const SipMessage& message, const Hop& hop, std::span<const MediaLine> sdp) {
  const Party asker = message.from_tag == caller_tag_ ? Party::kCaller : Party::kCallee;
  const Party sender = message.is_request() ? asker : opposite(asker);
  start_ = std::min(start_, hop.time);
  last_message_ = std::max(last_message_, hop.time);
  ladder_.add(message, hop, sender, sdp);
  const std::size_t fork =
      std::hash<Text>()(asker == Party::kCaller ? message.to_tag : message.from_tag);
  if (asker == Party::kCaller && answers_caller(message, hop) &&
      std::ranges::count(answering_tags_, fork) == 0 && answering_tags_.size() < kMostAttempts) {
    answering_tags_.push_back(fork);
  }
  if (is_extra_fork(fork)) {
    return;
  }

  bool is_refresh = message.method == Method::kUpdate;
  if (message.method == Method::kInvite) {
    Attempt* attempt = asker == Party::kCaller ? attempt_of(message, hop) : nullptr;
    // The repeat of an earlier refusal is no response to the retry.
    has_response_ |= !message.is_request() && (attempt == nullptr || attempt->status == 0);
    if (attempt != nullptr) {
      add_to_setup(message, hop.time, *attempt);
      note_ack_target(message, hop);
    }
    is_refresh = attempt == nullptr;
  } else if (message.is_request()) {
    add_request(message, hop, sender);
  } else {
    has_response_ = true;
    const bool agrees = message.status / 100 == 2;
    is_transferred_ |= agrees && message.method == Method::kRefer;
    if (agrees && message.method == Method::kBye && !bye_ && is_established()) {
      bye_ = hop.time;
      hung_up_by_ = asker;
    }
  }
  if (is_refresh && is_established() && !bye_) {
    drops_.add_refresh(message, asker, hop.time);
  }
  media_.add(sender, message, hop.time, sdp,
             began_earlier_ ||
                 (answered_ && (message.sequence != answer_.sequence || asker == Party::kCallee)));
}

bool SipDialog::answers_caller(const SipMessage& message, const Hop& hop) const {
  return message.method == Method::kInvite && message.status / 100 == 2 &&
         hop.receiver == caller_address_ && (!answered_ || message.sequence == answer_.sequence);
}

/// Where two forks answer, the caller keeps the first and hangs up on the other.
bool SipDialog::is_extra_fork(std::size_t tag) const {
  return std::ranges::count(answering_tags_, tag) > 0 && tag != answering_tags_.front();
}

SipDialog::Attempt* SipDialog::find_attempt(const SipMessage& message) {
  const auto found =
      std::ranges::find_if(attempts_, [&](const Attempt& one) { return one.is_of(message); });
  return found != attempts_.end() ? &*found : nullptr;
}

/// Any but an INVITE. A CANCEL, and the ACK of a refusal, have their INVITE's branch.
void SipDialog::add_request(const SipMessage& message, const Hop& hop, Party sender) {
  const Attempt* own = find_attempt(message);
  if (message.method == Method::kCancel) {
    last_words_ = {.reason = sip::quotable(message.reason),
                   .is_answered_elsewhere = message.cause == SipMessage::Cause::kAnsweredElsewhere};
    for (Attempt& attempt : attempts_) {
      attempt.is_cancelled |= own != nullptr ? &attempt == own : hop.sender == caller_address_;
    }
    return;
  }
  if (message.method == Method::kAck && own != nullptr && own->status != 0 && !answered_) {
    has_failure_ack_ = true;
    return;
  }
  goes_on_ = true;
  has_ack_ |= message.method == Method::kAck && answered_;
  if (message.method == Method::kAck && ack_target_ && ack_target_->address == hop.receiver) {
    ack_target_->has_had_ack = true;
  }
  if (message.method != Method::kBye || bye_) {
    return;
  }
  if (is_established() || !has_response_) {
    bye_ = hop.time;
    hung_up_by_ = sender;
    has_media_timeout_ = message.cause == SipMessage::Cause::kMediaTimeout && !media_.is_one_way();
    last_words_ = {.reason = sip::quotable(message.reason)};
    drops_.add_bye(message, sender, hop.time, has_response_);
  } else {
    has_early_bye_ |= sender == Party::kCaller;
  }
}

bool SipDialog::is_new(const SipMessage& invite) const {
  if (!invite.to_tag.empty()) {
    return !bye_;
  }
  return invite.from_tag != caller_tag_ ||
         std::ranges::none_of(attempts_, [&](const Attempt& one) { return one.is_of(invite); });
}

/// The caller tries again: with credentials, at another server, or with the next telephone.
void SipDialog::start_over(Timestamp time) {
  asked_at_ = time;
  failure_ = 0;
  last_words_ = {};
  invite_ = {};
  has_failure_ack_ |= goes_on_;
  has_response_ = goes_on_ = has_early_bye_ = false;
}

/// Null for a re-INVITE, and for its answers.
SipDialog::Attempt* SipDialog::attempt_of(const SipMessage& message, const Hop& hop) {
  if (Attempt* known = find_attempt(message)) {
    return known;
  }
  const bool is_in_dialog =
      began_earlier_ || (answered_ && (message.sequence != answer_.sequence ||
                                       (message.is_request() && !message.to_tag.empty())));
  if (is_in_dialog || attempts_.size() == kMostAttempts) {
    return nullptr;
  }
  const Address& asker = message.is_request() ? hop.sender : hop.receiver;
  if (asker == caller_address_ && has_failed() && message.sequence >= latest_sequence() &&
      hop.time >= failed_at_) {
    start_over(hop.time);
  }
  attempts_.push_back({message.branch, message.sequence, 0, asker == caller_address_});
  return &attempts_.back();
}

void SipDialog::add_to_setup(const SipMessage& message, Timestamp time, Attempt& attempt) {
  attempt.has_response |= !message.is_request();
  if (message.is_request()) {
    attempt.first_sent = attempt.first_sent == Timestamp() ? time : attempt.first_sent;
    attempt.last_sent = time;
    has_invite_ = true;
    if (asserted_caller_.empty()) {
      asserted_caller_ = sip::NameAddress(message.asserted_identity).user();
    }
    invite_.add(message, time);
  } else if (message.status < 200) {
    if (message.status > 100 && !rang_ && !answered_) {
      rang_ = time;
    }
  } else if (message.status < 300) {
    answered_ = std::min(answered_.value_or(time), time);
    success_ = message.status;
    answer_.add(message, time);
  } else if (attempt.status == 0) {
    attempt.status = message.status;
    // A fork that was cancelled because another refused is not the reason.
    if (attempt.is_callers && (message.status != 487 || failure_ / 100 != 6)) {
      failure_ = message.status;
      failed_at_ = time;
      last_words_.phrase = sip::quotable(message.phrase);
      if (message.status != 487 || !message.reason.empty()) {  // or its CANCEL's holds
        last_words_.reason = sip::quotable(message.reason);
      }
    }
  }
}

/// A caller sends its ACK to the last Record-Route, and else to the Contact.
void SipDialog::note_ack_target(const SipMessage& answer, const Hop& hop) {
  if (answer.status / 100 != 2 || hop.receiver != caller_address_ || ack_target_) {
    return;
  }
  const Maybe<Address> route = sip::NameAddress(answer.last_record_route).address();
  const Maybe<Address> contact = answer.contact() ? answer.contact()->address() : std::nullopt;
  const auto is_out_of_reach = [&](const Maybe<Address>& address) {
    return address && address->is_private() && !hop.receiver.is_private();
  };
  if (route && (is_out_of_reach(route) || (route != hop.sender && route != hop.receiver))) {
    ack_target_ = {*route, "Record-Route", is_out_of_reach(route)};
  } else if (is_out_of_reach(contact) ||
             (contact && contact != hop.sender && answer.last_record_route.empty())) {
    ack_target_ = {*contact, "Contact", is_out_of_reach(contact)};
  }
}

const SipDialog::AckTarget* SipDialog::unreachable_ack_target() const {
  return ack_target_ && is_unacknowledged() &&
                 (has_ack_ ? ack_target_->has_had_ack : ack_target_->is_out_of_reach)
             ? &*ack_target_
             : nullptr;
}

std::uint32_t SipDialog::latest_sequence() const {
  std::uint32_t latest = 0;
  for (const Attempt& attempt : attempts_) {
    latest = attempt.is_callers ? std::max(latest, attempt.sequence) : latest;
  }
  return latest;
}

/// Of the forks of the caller's latest INVITE that have no final response.
bool SipDialog::has_open_fork(bool is_cancelled) const {
  return std::ranges::any_of(attempts_, [=, latest = latest_sequence()](const Attempt& one) {
    return one.is_callers && one.sequence == latest && one.status == 0 &&
           one.is_cancelled == is_cancelled;
  });
}

bool SipDialog::has_failed() const {
  return !answered_ && failure_ != 0 && !has_open_fork(false) && !has_open_fork(true);
}

/// A proxy also cancels one fork, to ring the next.
bool SipDialog::is_cancelled() const { return has_open_fork(true) && !has_open_fork(false); }

/// Of several forks, or of a trunk and its stand-in, none has responded.
bool SipDialog::is_ignored_at_last_hop() const {
  const bool has_proxy = !std::ranges::all_of(attempts_, &Attempt::is_callers);
  bool was_repeated = false;
  for (const Attempt& attempt : attempts_) {
    if (attempt.sequence == latest_sequence() && attempt.is_callers != has_proxy) {
      if (attempt.has_response) {
        return false;
      }
      was_repeated |= attempt.last_sent - attempt.first_sent >= kThirdRepeat;
    }
  }
  return was_repeated;
}

/// An ACK that is not seen may have taken another path. Only the answer's repeats show its loss.
bool SipDialog::is_unacknowledged() const {
  return has_ack_ ? answer_.span() >= kSixthRepeat
                  : answer_.span() >= (closed_at_ || bye_ ? kThirdRepeat : kSixthRepeat);
}

std::uint16_t SipDialog::status() const {
  if (answered_) {
    return success_;
  }
  return has_failed() || (closed_at_ && failure_ != 401 && failure_ != 407) ? failure_ : 0;
}

Maybe<Outcome> SipDialog::outcome() const {
  if (is_established()) {
    return is_unacknowledged() ? Outcome::kUnacknowledged : Outcome::kAnswered;
  }
  if (!closed_at_) {
    return std::nullopt;
  }
  // A proxy says 100 at once, so the caller waits, and then gives up or is told that nobody came.
  const bool has_given_up = status() == 487 || status() == 480 || (status() == 0 && has_response_);
  if (is_undelivered_ ||
      (has_given_up && (is_trunk_ignored_ || (!rang_ && is_ignored_at_last_hop())))) {
    return Outcome::kNoResponse;
  }
  if (status() != 0) {
    return outcome_of_failure(status(), rang_.has_value());
  }
  // Where only the caller's messages pass, it would have stopped asking, or gone on.
  const bool was_ignored = !has_response_ && !goes_on_ &&
                           (invite_.span() >= kThirdRepeat ||
                            (!is_cancelled() && *closed_at_ - asked_at_ >= kTransaction));
  if (was_ignored) {
    return Outcome::kNoResponse;
  }
  return is_cancelled() || has_early_bye_ ? Outcome::kCancelled : Outcome::kUnknown;
}

Maybe<Timestamp> SipDialog::ended_at() const {
  return has_failed() ? Maybe<Timestamp>(failed_at_) : bye_;
}

Duration SipDialog::patience() const {
  if (bye_) {
    return 1s;
  }
  if (has_failed()) {
    return failure_ == 401 || failure_ == 407 ? kTransaction : kRetry;
  }
  if (is_established() || (goes_on_ && !has_response_)) {
    return is_unacknowledged() || drops_.drop() ? kTransaction : kLongestSilentCall;
  }
  if (has_response_ && !is_cancelled()) {
    return kRinging;
  }
  return std::max(kRetry, asked_at_ + kTransaction - last_message_);
}

Maybe<Timestamp> SipDialog::both_send_since() const {
  if (!answered_ || excuses_silence() || !media_.end_of(Party::kCaller) ||
      !media_.end_of(Party::kCallee)) {
    return std::nullopt;
  }
  return std::max(*answered_, media_.last_change());
}

SipFields SipDialog::fields(Timestamp now) const {
  const auto since_invite = [this](const Maybe<Timestamp>& time) {
    return time && has_invite_ ? Maybe<double>(to_seconds(*time - start_)) : std::nullopt;
  };
  const Duration held = media_.held_for(bye_.value_or(now));
  const auto result = outcome();
  return {.call_id = call_id_,
          .caller = users_[Party::kCaller],
          .callee = users_[Party::kCallee],
          .status = status() != 0 ? Maybe<Count>(status()) : std::nullopt,
          .outcome = result ? name_of(*result) : Text(),
          .ring_time_s = since_invite(rang_),
          .answer_time_s = since_invite(answered_),
          .hold_time_s = held > 0s ? Maybe<double>(to_seconds(held)) : std::nullopt,
          .hung_up_by = bye_ && !began_earlier_ ? name_of(hung_up_by_) : Text(),
          .transferred = is_transferred_ ? Maybe<bool>(true) : std::nullopt,
          .asserted_caller = asserted_caller_};
}

}  // namespace mediatap
