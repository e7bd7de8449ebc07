#pragma once

#include <boost/container/small_vector.hpp>

#include "analysis/measure/direction.hpp"
#include "analysis/measure/signalling/sip_hop.hpp"
#include "analysis/measure/signalling/sip_message.hpp"

namespace mediatap {

/// Who opened a connection, or has the lower port, does not say who is local.
mt_flow_role signalling_role(const mt_record_header& header);

/// The hops on which a call's INVITE has passed the monitor, and so where its parties are.
class SipRoute {
 public:
  enum class Way : std::uint8_t { kInside, kOutward, kInward, kUnclear };

  struct Hop {
    Address sender;
    Address receiver;
    Way way = Way::kUnclear;
    UplinkNumber uplink = 0;
    bool is_local = false;     ///< both ends are known to be
    std::uint16_t status = 0;  ///< of its latest response
  };

  /// Of a request from that end.
  static Way way_of(const mt_record_header& header, int asker_end);

  /// Returns whether this is the hop of a local telephone that is called from outside.
  bool add(const mt_record_header& header, const SipMessage& message);
  /// The call is one side of a back-to-back PBX, and this party is the one on the site's side.
  void set_local_party(Party party);
  const Maybe<Party>& local_party() const { return local_party_; }

  Side side_of(Party party) const;
  /// The side that a failure with this final status, or with none, came from.
  Side side_of_failure(std::uint16_t status) const;
  /// The site's end of a media connection: a telephone beside a PBX, or the gateway on an uplink.
  Maybe<Address> client_of(const mt_flow_key& media) const;

  const Hop& first() const { return hops_.front(); }
  /// The outermost hop that enters or leaves the site. Null if it stays inside.
  const Hop* outside() const;
  /// It was on its way to a public address, and has not been seen on any uplink.
  bool has_never_left() const;
  /// It has come in by an uplink, or may have, and has been seen nowhere else.
  bool has_never_entered() const {
    return hops_.size() == 1 && first().uplink != 0 && first().way != Way::kOutward;
  }
  /// It has passed no proxy that the monitor sees both sides of.
  bool is_direct() const;
  /// The caller's ACK has reached a local proxy, which has sent none.
  bool has_kept_ack() const { return has_ack_inside_ && !has_ack_onward_ && outside() != nullptr; }
  bool has_ack_at_callee() const { return hops_.size() == 1 || has_ack_onward_; }

 private:
  const Hop* outward() const;
  bool is_telephone(const Address& address) const;

  boost::container::small_vector<Hop, 1> hops_;
  Maybe<Party> local_party_;
  bool has_ack_inside_ = false;
  bool has_ack_onward_ = false;
};

}  // namespace mediatap
