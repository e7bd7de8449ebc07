#include "analysis/measure/signalling/sip_route.hpp"

#include <algorithm>

namespace mediatap {
namespace {

using Way = SipRoute::Way;

constexpr std::size_t kMostHops = 16;

}  // namespace

Way SipRoute::way_of(const mt_record_header& header, int asker_end) {
  const mt_flow_role role = signalling_role(header);
  if (role.client_rule != MT_CLIENT_BY_GUESS && role.both_local == 0) {
    return role.client_end == asker_end ? Way::kOutward : Way::kInward;
  }
  const bool is_private = Address(header.flow.address[0]).is_private();
  return header.flow.uplink == 0 && (role.both_local != 0 || is_private) ? Way::kInside
                                                                         : Way::kUnclear;
}

mt_flow_role signalling_role(const mt_record_header& header) {
  mt_flow_role role = header.role;
  if (role.client_rule > MT_CLIENT_BY_ZOOM) {
    const bool second_is_private = Address(header.flow.address[1]).is_private();
    const bool is_known = Address(header.flow.address[0]).is_private() != second_is_private;
    role.client_rule = is_known ? MT_CLIENT_BY_PRIVATE_ADDRESS : MT_CLIENT_BY_GUESS;
    role.client_end = is_known ? static_cast<__u8>(second_is_private) : header.sender_end;
  }
  return role;
}

bool SipRoute::add(const mt_record_header& header, const SipMessage& message) {
  const int asker_end = message.is_request() ? header.sender_end : 1 - header.sender_end;
  const Hop seen{Address(header.flow.address[asker_end]),
                 Address(header.flow.address[1 - asker_end]), way_of(header, asker_end),
                 header.flow.uplink, header.role.both_local != 0};
  if (message.method == SipMessage::Method::kAck && !hops_.empty()) {
    const bool is_to_proxy = seen.sender == first().sender && seen.receiver == first().receiver &&
                             first().way == Way::kInside;
    (is_to_proxy ? has_ack_inside_ : has_ack_onward_) = true;
  }
  if (message.method != SipMessage::Method::kInvite) {
    return false;
  }
  auto hop = std::ranges::find_if(hops_, [&](const Hop& one) {
    return one.sender == seen.sender && one.receiver == seen.receiver && one.uplink == seen.uplink;
  });
  const bool is_new = hop == hops_.end();
  if (is_new) {
    if (!hops_.empty() && (!message.to_tag.empty() || hops_.size() == kMostHops)) {
      return false;
    }
    hop = hops_.insert(hop, seen);
    // A capture does not say which way a packet went on an uplink, but the order of the hops does.
    if (hops_.size() > 1 && hop->way == Way::kUnclear && hop->uplink != 0) {
      hop->way = Way::kOutward;
    } else if (hops_.size() == 2 && first().way == Way::kUnclear && first().uplink != 0) {
      hops_.front().way = Way::kInward;
    }
  }
  if (hop->status / 100 != 2) {
    hop->status = message.is_request() && hop->status < 200 ? hop->status : message.status;
  }
  return first().way == Way::kInward && hop != hops_.begin() && hop->way != Way::kOutward &&
         (is_new || message.status / 100 == 2) && is_telephone(hop->receiver);
}

void SipRoute::set_local_party(Party party) {
  local_party_ = party;
  if (first().way == Way::kUnclear) {
    hops_.front().way = party == Party::kCaller ? Way::kOutward : Way::kInward;
  }
}

const SipRoute::Hop* SipRoute::outward() const {
  const auto found = std::find_if(hops_.rbegin(), hops_.rend(),
                                  [](const Hop& one) { return one.way == Way::kOutward; });
  return found != hops_.rend() ? &*found : nullptr;
}

const SipRoute::Hop* SipRoute::outside() const {
  return first().way == Way::kInward || first().uplink != 0 ? &first() : outward();
}

Side SipRoute::side_of(Party party) const {
  if (party == Party::kCaller) {
    if (first().way == Way::kInward) {
      return Side::kWan;
    }
    return first().is_local || outward() != nullptr ? Side::kLan : Side::kUnknown;
  }
  if (outward() == nullptr) {
    return first().is_local || first().way == Way::kInward ? Side::kLan : Side::kUnknown;
  }
  // A proxy may ring a local telephone and a mobile one at once.
  const bool is_forked = std::any_of(hops_.begin() + 1, hops_.end(), [&](const Hop& one) {
    return one.way == Way::kInside && one.uplink == 0 &&
           std::ranges::count(hops_, one.sender, &Hop::sender) > 1;
  });
  return is_forked ? Side::kUnknown : Side::kWan;
}

/// A proxy passes a 503 on as 500, so only the class is compared.
Side SipRoute::side_of_failure(std::uint16_t status) const {
  const Hop* hop = outward();
  const bool is_proxys_own = hop != nullptr && hop != &first() && status / 100 == 5 &&
                             hop->status >= 200 && hop->status / 100 != 5 && hop->status != 408;
  return is_proxys_own ? Side::kUnknown : side_of(Party::kCallee);
}

/// It is at one end of the route, and passes nothing on.
bool SipRoute::is_telephone(const Address& address) const {
  if (address == first().sender) {
    return first().way == Way::kInside && local_party_ != Party::kCallee;
  }
  const auto rings = [&](const Hop& one) {
    return one.receiver == address && one.uplink == 0 && one.way != Way::kOutward &&
           (&one != &first() || local_party_ == Party::kCallee);
  };
  return std::ranges::any_of(hops_, rings) && std::ranges::count(hops_, address, &Hop::sender) == 0;
}

Maybe<Address> SipRoute::client_of(const mt_flow_key& media) const {
  const std::array ends{Address(media.address[0]), Address(media.address[1])};
  if (media.uplink != 0) {
    const Hop* hop = outside();
    if (hop == nullptr || hop->uplink == 0 || hop->way == Way::kUnclear) {
      return std::nullopt;
    }
    const Address& own = hop->way == Way::kOutward ? hop->sender : hop->receiver;
    return std::ranges::count(ends, own) > 0 ? Maybe<Address>(own) : std::nullopt;
  }
  if ((hops_.size() == 1 && !local_party_) || is_telephone(ends[0]) == is_telephone(ends[1])) {
    return std::nullopt;
  }
  return ends[is_telephone(ends[0]) ? 0 : 1];
}

bool SipRoute::is_direct() const {
  return std::ranges::all_of(hops_, [&](const Hop& one) {
    return one.sender == first().sender || one.receiver == first().receiver;
  });
}

bool SipRoute::has_never_left() const {
  const Hop* hop = outward();
  return hop != nullptr && hop->uplink == 0 && hop->status == 0 && !hop->receiver.is_private();
}

}  // namespace mediatap
