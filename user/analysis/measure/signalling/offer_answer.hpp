#pragma once

#include "analysis/measure/direction.hpp"
#include "analysis/measure/signalling/sdp.hpp"
#include "analysis/measure/signalling/sip_hop.hpp"
#include "analysis/measure/signalling/sip_message.hpp"

namespace mediatap {

/// What the two parties' SDP says of their voice (RFC 3264). An offer holds at once, since its
/// sender may act on it, and is undone if it is refused.
class OfferAnswer {
 public:
  /// `is_mid_call`: one-way media is a hold, and not how the call was set up, as an announcement
  /// is.
  void add(Party sender, const SipMessage& message, Timestamp time, std::span<const MediaLine> sdp,
           bool is_mid_call);

  bool is_one_way() const {
    return parties_[Party::kCaller].holds || parties_[Party::kCallee].holds;
  }
  /// The voice has been declined, as for a fax.
  bool is_voiceless() const { return is_voiceless_; }
  /// When a party last put its media on hold, took it off, or moved it.
  Timestamp last_change() const { return last_change_; }
  const Maybe<Endpoint>& end_of(Party party) const { return parties_[party].end; }
  /// The party that has told a public peer to send its media to a private address.
  Maybe<Party> unreachable_party() const;
  Duration held_for(Timestamp until) const;

 private:
  struct Wish {
    bool holds = false;
    Maybe<Endpoint> end;
  };

  /// A party's latest request with SDP, and what held before it.
  struct Offer {
    std::uint32_t sequence = 0;
    Wish before;
    bool was_voiceless = false;
    bool is_refused = false;
  };

  void follow_hold(Timestamp time, bool is_mid_call, bool is_agreed);

  EnumArray<Party, Wish, 2> parties_{};
  EnumArray<Party, Maybe<Offer>, 2> offers_{};
  bool is_voiceless_ = false;
  bool has_ice_ = false;
  bool is_hold_refusable_ = false;  // no answer has agreed to it yet
  Timestamp last_change_;
  Maybe<Timestamp> held_since_;
  Duration held_for_{};
};

}  // namespace mediatap
