#pragma once

#include <boost/container/static_vector.hpp>

#include "analysis/measure/signalling/sip_syntax.hpp"

namespace mediatap {

/// What calls and registrations need of one SIP message (RFC 3261). It points into the message's
/// text. Of credentials it notes only that there are some.
struct SipMessage {
  enum class Method : std::uint8_t {
    kInvite,
    kAck,
    kBye,
    kCancel,
    kPrack,
    kUpdate,
    kRefer,
    kRegister,
    kOther
  };

  /// What a Reason header (RFC 3326) means.
  enum class Cause : std::uint8_t { kOther, kAnsweredElsewhere, kSessionTimeout, kMediaTimeout };

  /// Empty if it is malformed. A message that is cut short is read as far as it goes.
  static Maybe<SipMessage> parse(Text text);

  bool is_request() const { return status == 0; }
  bool is_challenge() const { return status == 401 || status == 407; }
  /// The first, if it has any.
  Maybe<sip::NameAddress> contact() const;

  Method method = Method::kOther;  ///< of a response, that of its request
  std::uint16_t status = 0;
  std::uint32_t sequence = 0;
  std::size_t branch = 0;  ///< a hash, which names the transaction on this hop
  Text request_uri;
  Text phrase;
  Text call_id;
  Text from;
  Text from_tag;
  Text to;
  Text to_tag;
  Text asserted_identity;
  Text last_record_route;  ///< the hop next to the caller
  boost::container::static_vector<Text, 16> contacts;
  Maybe<std::uint32_t> expires;
  bool has_credentials = false;
  Text reason;
  Cause cause = Cause::kOther;
  Text sdp;
};

Text name_of(SipMessage::Method method);

}  // namespace mediatap
