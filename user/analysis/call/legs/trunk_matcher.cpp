#include "analysis/call/legs/trunk_matcher.hpp"

#include <algorithm>
#include <utility>

namespace mediatap {
namespace {

using Way = SipRoute::Way;

/// From one INVITE to the other, with a challenge and a look-up in between.
constexpr Duration kTimeToDial = 2s;
constexpr Duration kTimeToAnswer = 1s;
/// These bound the work that a scanner can cause.
constexpr std::size_t kMostRecent = 256;
constexpr std::size_t kMostPairs = 1024;

enum class Fit { kOpen, kYes, kNo };

const SipDialog& sip_of(const TrunkMatcher::Shared& call) { return *call->session.sip; }

/// Whether the two have gone the same way. It waits until a rival could have, too.
Fit fit_of(const SignalledCall& telephone, const SignalledCall& trunk, Timestamp now) {
  const SipDialog& inner = *telephone.session.sip;
  const SipDialog& outer = *trunk.session.sip;
  if (telephone.session.route.outside() != nullptr || telephone.linked || trunk.linked) {
    return Fit::kNo;
  }
  if (inner.answered_at() || outer.answered_at()) {
    const auto [first, second] = std::minmax({inner.answered_at().value_or(Timestamp::max()),
                                              outer.answered_at().value_or(Timestamp::max())});
    if (now - first <= 2 * kTimeToAnswer) {
      return Fit::kOpen;
    }
    return second - first <= kTimeToAnswer ? Fit::kYes : Fit::kNo;
  }
  if (const auto ended = inner.ended_at();
      ended && now - *ended > kTimeToAnswer && inner.status() != 401 && inner.status() != 407) {
    return outer.ended_at() || outer.is_ignored_at_last_hop() ? Fit::kYes : Fit::kNo;
  }
  return telephone.is_closed ? Fit::kNo : Fit::kOpen;
}

}  // namespace

bool is_same_number(Text one, Text other) {
  constexpr std::ptrdiff_t kFewestDigits = 6;
  const auto common = std::mismatch(one.rbegin(), one.rend(), other.rbegin(), other.rend());
  const auto length = common.first - one.rbegin();
  // What is left of the shorter is a prefix, such as "0" or "90".
  const auto left = std::min(std::ssize(one), std::ssize(other)) - length;
  return (!one.empty() && one == other) || (length >= kFewestDigits && left <= 3 &&
                                            std::all_of(one.rbegin(), common.first, [](char digit) {
                                              return digit >= '0' && digit <= '9';
                                            }));
}

void TrunkMatcher::add(Shared call) {
  if (recent_.size() == kMostRecent) {
    recent_.pop_front();
  }
  recent_.push_back(std::move(call));
  unpaired_ = std::min(unpaired_ + 1, recent_.size());
}

void TrunkMatcher::tick(Timestamp now, bool last) {
  for (std::size_t later = recent_.size() - std::exchange(unpaired_, 0); later < recent_.size();
       ++later) {
    for (std::size_t earlier = 0; earlier < later; ++earlier) {
      pair(recent_[earlier], recent_[later]);
    }
  }
  while (!recent_.empty() && (last || now - sip_of(recent_.front()).start() > kTimeToDial)) {
    recent_.pop_front();
  }
  decide(last ? now + 2 * kTimeToAnswer : now, last);
  std::erase_if(tied_, [](const Shared& call) { return call->is_closed; });
}

void TrunkMatcher::pair(const Shared& earlier, const Shared& later) {
  const SipRoute& arriving = earlier->session.route;
  const SipRoute& leaving = later->session.route;
  const bool is_outgoing = arriving.outside() == nullptr;
  const Pair pair = is_outgoing ? Pair{earlier, later, true} : Pair{later, earlier, false};
  const SipRoute& inner = pair.telephone->session.route;
  const SipRoute::Hop* outside = pair.trunk->session.route.outside();
  if (inner.first().way != Way::kInside || inner.outside() != nullptr || outside == nullptr ||
      outside->way == (is_outgoing ? Way::kInward : Way::kOutward) ||
      sip_of(later).start() - sip_of(earlier).start() > kTimeToDial ||
      pairs_.size() == kMostPairs) {
    return;
  }
  // A PBX on the gateway has one address inside and another on the uplink.
  const bool share_a_pbx = arriving.first().receiver == leaving.first().sender ||
                           earlier->connection().fields().client.ip == leaving.first().sender ||
                           pair.trunk->session.key.uplink != 0;
  const auto share = [&](Party party) {
    return is_same_number(sip_of(earlier).user(party), sip_of(later).user(party));
  };
  // A number that is called from outside becomes an extension, and the caller's stays.
  if (share_a_pbx && (share(Party::kCallee) || (!is_outgoing && share(Party::kCaller)))) {
    for (const Shared& call : {earlier, later}) {
      call->session.set_local_party(is_outgoing ? Party::kCaller : Party::kCallee);
    }
    pair.telephone->may_have_trunk = true;
    pairs_.push_back(pair);
  }
}

void TrunkMatcher::decide(Timestamp now, bool last) {
  std::vector<Pair> fitting;
  std::erase_if(pairs_, [&](const Pair& pair) {
    const Fit fit = fit_of(*pair.telephone, *pair.trunk, now);
    if (fit == Fit::kYes) {
      fitting.push_back(pair);
    }
    return fit != Fit::kOpen || last;
  });
  const auto has_rival = [&](const Pair& pair) {
    const auto shares = [&](const Pair& other) {
      return (other.telephone == pair.telephone) != (other.trunk == pair.trunk);
    };
    // One that is still open counts if its answers have followed each other too.
    const auto will_fit = [&](const Pair& other) {
      return shares(other) &&
             fit_of(*other.telephone, *other.trunk, now + 2 * kTimeToAnswer) == Fit::kYes;
    };
    return std::ranges::any_of(fitting, shares) || std::ranges::any_of(pairs_, will_fit);
  };
  std::vector<Pair> contested;
  for (const Pair& pair : fitting) {
    if (has_rival(pair)) {
      contested.push_back(pair);
      continue;
    }
    pair.telephone->trunk = pair.trunk;
    pair.trunk->telephone = pair.telephone;
    pair.telephone->linked = pair.trunk->identify();
    pair.trunk->linked = pair.telephone->identify();
    if (pair.is_outgoing && sip_of(pair.trunk).is_ignored_at_last_hop()) {
      pair.telephone->session.sip->on_trunk_ignored();
    }
    tied_.push_back(pair.telephone);
  }
  // Or the rival that is left would be tied at the next tick.
  std::erase_if(pairs_, [&](const Pair& pair) {
    return std::ranges::any_of(contested, [&](const Pair& other) {
      return other.telephone == pair.telephone || other.trunk == pair.trunk;
    });
  });
}

}  // namespace mediatap
