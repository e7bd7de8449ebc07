#pragma once

#include <boost/container/small_vector.hpp>
#include <string>
#include <vector>

#include "analysis/measure/direction.hpp"
#include "analysis/measure/signalling/drop_watch.hpp"
#include "analysis/measure/signalling/offer_answer.hpp"
#include "analysis/measure/signalling/sip_ladder.hpp"
#include "events/sip_fields.hpp"

namespace mediatap {

/// In the order of kSipOutcomes.
enum class Outcome : std::uint8_t {
  kAnswered,
  kBusy,
  kDeclined,
  kCancelled,
  kMissed,
  kRejected,
  kServerError,
  kNoResponse,
  kUnacknowledged,
  kUnknown,
};

constexpr Text name_of(Outcome outcome) { return kSipOutcomes[static_cast<std::size_t>(outcome)]; }

/// All messages of one Call-ID, on every hop and fork that passes the monitor, in any order.
class SipDialog {
 public:
  using Hop = SipHop;

  /// What the message that ended the call had to say.
  struct LastWords {
    std::string phrase;
    std::string reason;  ///< its Reason header
    bool is_answered_elsewhere = false;
  };

  /// Where an answer has told its ACK to go, other than back to its sender.
  struct AckTarget {
    Address address;
    Text header;
    bool is_out_of_reach = false;  ///< it is private, and the caller is not
    bool has_had_ack = false;
  };

  /// The first message is an INVITE, or an answer to one.
  SipDialog(const SipMessage& first, const Hop& hop);

  /// `sdp` is its body.
  void add(const SipMessage& message, const Hop& hop, std::span<const MediaLine> sdp);
  /// No more messages are to be expected.
  void close(Timestamp now) { closed_at_ = closed_at_.value_or(now); }
  /// A back-to-back PBX has passed the INVITE on under another Call-ID, and got no response.
  void on_trunk_ignored() { is_trunk_ignored_ = true; }
  /// The gateway has not let the INVITE in.
  void on_undelivered() { is_undelivered_ = true; }

  /// Empty while it is being set up. It can change until the dialog is closed.
  Maybe<Outcome> outcome() const;
  /// When a BYE or a failure ended it, if one has.
  Maybe<Timestamp> ended_at() const;
  /// How long after its last message something more may come: a retry, a repeat, or a goodbye.
  Duration patience() const;
  /// Media may be missing: the call is being set up, is on hold, or has ended.
  bool excuses_silence() const {
    return !is_established() || media_.is_one_way() || media_.is_voiceless() || bye_;
  }
  const OfferAnswer& media() const { return media_; }
  /// Empty unless the SDP of both has been seen, and says that they send.
  Maybe<Timestamp> both_send_since() const;
  /// The party whose BYE says that no media reached it.
  Maybe<Party> timed_out_party() const {
    return has_media_timeout_ ? Maybe<Party>(hung_up_by_) : std::nullopt;
  }
  bool is_established() const { return answered_ || began_earlier_; }
  /// A BYE takes the same way as the ACK.
  bool will_show_its_end() const { return has_ack_ || began_earlier_; }
  bool began_earlier() const { return began_earlier_; }
  /// Its caller kept asking, or acknowledged a refusal, as a telephone does and few scanners do.
  bool is_persistent() const { return invite_.span() > 0s || goes_on_ || has_failure_ack_; }
  /// An INVITE has been repeated for seconds, and the last hop that it passed has sent nothing.
  bool is_ignored_at_last_hop() const;
  /// Whether an INVITE is more than a repeat of one that set this call up.
  bool is_new(const SipMessage& invite) const;
  /// The answer's ACK has passed the monitor.
  bool has_ack() const { return has_ack_; }
  bool has_response() const { return has_response_; }
  bool has_rung() const { return rang_.has_value(); }
  /// Null unless it was dropped. Without a BYE, that is known only at its end.
  const Drop* drop() const {
    return drops_.drop() && (bye_ || closed_at_) ? &*drops_.drop() : nullptr;
  }
  /// Null unless that is why its answer was never acknowledged.
  const AckTarget* unreachable_ack_target() const;
  const LastWords& last_words() const { return last_words_; }

  const std::string& call_id() const { return call_id_; }
  const Address& caller_address() const { return caller_address_; }
  const std::string& user(Party party) const { return users_[party]; }
  const Maybe<Timestamp>& answered_at() const { return answered_; }
  std::uint16_t status() const;
  Timestamp start() const { return start_; }
  Timestamp last_message() const { return last_message_; }

  const SipLadder& ladder() const { return ladder_; }
  /// Without the ladder and the caller's side. The texts are valid until the next message.
  SipFields fields(Timestamp now) const;

 private:
  using Method = SipMessage::Method;

  /// One INVITE transaction that sets the call up.
  struct Attempt {
    std::size_t branch;
    std::uint32_t sequence;
    std::uint16_t status = 0;
    bool is_callers = false;  ///< and not a later hop's
    bool is_cancelled = false;
    bool has_response = false;
    Timestamp first_sent;
    Timestamp last_sent;

    bool is_of(const SipMessage& message) const {
      return branch == message.branch && sequence == message.sequence;
    }
  };

  /// One message, and its last retransmission on the same hop.
  struct Repeats {
    std::size_t branch = 0;
    std::uint32_t sequence = 0;
    Timestamp first;
    Timestamp last;

    void add(const SipMessage& message, Timestamp time);
    Duration span() const { return last - first < 250ms ? 0s : last - first; }
  };

  bool answers_caller(const SipMessage& message, const Hop& hop) const;
  bool is_extra_fork(std::size_t tag) const;
  Attempt* find_attempt(const SipMessage& message);
  void add_request(const SipMessage& message, const Hop& hop, Party sender);
  void start_over(Timestamp time);
  Attempt* attempt_of(const SipMessage& message, const Hop& hop);
  void add_to_setup(const SipMessage& message, Timestamp time, Attempt& attempt);
  void note_ack_target(const SipMessage& answer, const Hop& hop);
  std::uint32_t latest_sequence() const;
  bool has_open_fork(bool is_cancelled) const;
  bool has_failed() const;
  bool is_cancelled() const;
  bool is_unacknowledged() const;

  std::string call_id_;
  EnumArray<Party, std::string, 2> users_;
  std::string caller_tag_;
  std::string asserted_caller_;
  Address caller_address_;
  Timestamp start_;
  Timestamp asked_at_;  // anew after each failure
  Timestamp last_message_;
  Timestamp failed_at_;
  Maybe<Timestamp> rang_;
  Maybe<Timestamp> answered_;
  Maybe<Timestamp> bye_;
  Maybe<Timestamp> closed_at_;
  Repeats invite_;
  Repeats answer_;
  std::uint16_t failure_ = 0;
  std::uint16_t success_ = 0;
  Party hung_up_by_ = Party::kCaller;
  bool began_earlier_;  // than the monitor's watch
  bool has_invite_ = false;
  bool has_response_ = false;
  bool has_ack_ = false;  // of the answer
  bool goes_on_ = false;  // the caller has sent more than INVITEs
  bool has_failure_ack_ = false;
  bool has_early_bye_ = false;  // it ends only one fork, so another may still answer
  bool has_media_timeout_ = false;
  bool is_transferred_ = false;
  bool is_undelivered_ = false;
  bool is_trunk_ignored_ = false;
  OfferAnswer media_;
  DropWatch drops_;
  LastWords last_words_;
  Maybe<AckTarget> ack_target_;
  boost::container::small_vector<Attempt, 2> attempts_;
  boost::container::small_vector<std::size_t, 1> answering_tags_;  // hashes; the first is kept
  SipLadder ladder_;
};

}  // namespace mediatap
