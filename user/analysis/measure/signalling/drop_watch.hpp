#pragma once

#include "analysis/measure/direction.hpp"
#include "analysis/measure/signalling/sip_hop.hpp"
#include "analysis/measure/signalling/sip_message.hpp"

namespace mediatap {

/// An answered call was ended by a machine, and not by a person.
struct Drop {
  enum class Why : std::uint8_t { kNoResponse, kForgotten, kTimeout };

  Why why;
  Party by;
  Timestamp time;
  Maybe<Party> peer;  ///< that did not answer the refresh, or had forgotten the call
};

constexpr Text name_of(Drop::Why why) {
  return EnumArray<Drop::Why, Text, 3>{{"no_response", "forgotten", "timeout"}}[why];
}

/// Follows the requests that keep a call alive (RFC 4028), and its BYE.
class DropWatch {
 public:
  /// A re-INVITE or an UPDATE, or a response to one.
  void add_refresh(const SipMessage& message, Party asker, Timestamp time);
  /// `sees_responses`: those of this dialog pass the monitor.
  void add_bye(const SipMessage& message, Party sender, Timestamp time, bool sees_responses);

  /// Before a BYE, it is only what a refusal has made likely.
  const Maybe<Drop>& drop() const { return drop_; }

 private:
  struct Refresh {
    std::uint32_t sequence;
    Timestamp sent;
    bool is_answered = false;
  };

  EnumArray<Party, Maybe<Refresh>, 2> refreshes_{};
  Maybe<Drop> drop_;
};

}  // namespace mediatap
