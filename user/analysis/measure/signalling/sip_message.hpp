#pragma once

#include <string>

#include "events/field_types.hpp"

namespace mediatap {

/// What a call needs of one SIP message (RFC 3261). Nothing else of it is kept.
struct SipMessage {
  enum class Method : std::uint8_t {
    kInvite,
    kAck,
    kBye,
    kCancel,
    kPrack,
    kUpdate,
    kRefer,
    kOther
  };

  /// Empty if it is malformed. A message that is cut short is read as far as it goes.
  static Maybe<SipMessage> parse(Text text);

  bool is_request() const { return status == 0; }

  Method method = Method::kOther;  ///< of a response, that of its request
  std::uint16_t status = 0;
  std::uint32_t sequence = 0;
  std::size_t branch = 0;  ///< a hash, which names the transaction on this hop
  std::string call_id;
  std::string from_user;
  std::string from_tag;
  std::string to_user;
  std::string to_tag;
  std::string sdp;
  bool says_media_timed_out = false;  ///< in its Reason header (RFC 3326)
};

Text name_of(SipMessage::Method method);

}  // namespace mediatap
