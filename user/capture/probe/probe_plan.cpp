#include "capture/probe/probe_plan.hpp"

#include <algorithm>
#include <utility>

#include "events/prefix.hpp"

namespace mediatap {
namespace {

using Hop = ProbeResult::Hop;

/// Longer than the deepest queues.
constexpr Duration kTimeout = 2s;
constexpr int kMostHops = 12;
/// Routers of the site's own, such as a modem, that may come before the provider's.
constexpr int kMostOwnHops = 2;
/// A route may have changed. An outage is told long before.
constexpr Duration kSeekAgain = 60s;

/// RFC 6598's addresses are private too, but a provider's.
bool is_providers(const Address& address) {
  static const Prefix shared = Prefix::parse("100.64.0.0/10");
  return !address.is_private() || shared.contains(address);
}

}  // namespace

void ProbePlan::aim(const Maybe<ProbeTarget>& target) {
  if (target && (!target_ || target->far_end != target_->far_end)) {
    if (first_router_ && first_router_->is_ipv4() != target->far_end.is_ipv4()) {
      first_router_.reset();
    }
    later_hop_.reset();
    sought_at_.reset();
    next_ttl_ = 0;
    pending_.clear();
  }
  target_ = target;
}

Maybe<Echo> ProbePlan::next(Timestamp now) {
  if (!target_ || now < next_time_) {
    return std::nullopt;
  }
  next_time_ = now + kInterval;
  ++number_;
  if (const auto echo = seek(now)) {
    pending_.push_back({*echo, now});
    return echo;
  }
  // The first router decides the place, so it gets two of three.
  const Hop hop = number_ % 3 == 0 && later_hop_ ? Hop::kLater : Hop::kFirstRouter;
  const Maybe<Address>& address = hop == Hop::kLater ? later_hop_ : first_router_;
  if (!address) {
    return std::nullopt;
  }
  pending_.push_back({{.to = *address, .number = number_, .dscp = target_->dscp}, now, hop});
  return pending_.back().echo;
}

/// The target itself is asked first. If it answers, only the first hops are needed.
Maybe<Echo> ProbePlan::seek(Timestamp now) {
  if (sought_at_ && now - std::max(*sought_at_, last_answer_) >= kSeekAgain) {
    sought_at_.reset();
    next_ttl_ = 0;
  }
  if (sought_at_) {
    return std::nullopt;
  }
  Echo echo{.to = target_->far_end, .number = number_, .dscp = target_->dscp};
  if (const int ttl = next_ttl_++; ttl == 0) {
    route_.clear();
    target_answers_ = false;
  } else if (ttl <= (target_answers_ ? kMostOwnHops + 1 : kMostHops)) {
    echo.ttl = static_cast<std::uint8_t>(ttl);
  } else {
    sought_at_ = now;
    return std::nullopt;
  }
  return echo;
}

/// A silent hop may be the provider's first router, so none behind it stands in.
void ProbePlan::choose_hops() {
  int first = 1;
  // Where even the far end has a private address, those say nothing of whose a router is.
  while (first <= kMostOwnHops && route_.contains(first) && !is_providers(route_.at(first)) &&
         !target_->far_end.is_private()) {
    ++first;
  }
  if (route_.contains(first)) {
    first_router_ = route_.at(first);
  }
  if (target_answers_) {
    later_hop_ = target_->far_end;
  } else if (!route_.empty() && route_.rbegin()->first > first) {
    later_hop_ = route_.rbegin()->second;
  }
}

void ProbePlan::add(const EchoAnswer& answer, Timestamp now) {
  const auto probe = std::ranges::find(pending_, answer.number,
                                       [](const Pending& one) { return one.echo.number; });
  if (probe == pending_.end() || (!answer.has_expired && answer.from != probe->echo.to)) {
    return;
  }
  if (!probe->hop && target_) {
    target_answers_ |= !answer.has_expired;
    if (answer.has_expired && probe->echo.ttl <= kMostHops) {
      route_[probe->echo.ttl] = answer.from;
    }
    choose_hops();
  } else if (const Duration round_trip = now - answer.waited - probe->sent;
             probe->hop && !answer.has_expired && round_trip >= 0s) {
    last_answer_ = probe->hop == Hop::kFirstRouter ? now : last_answer_;
    finish(*probe, round_trip);
  }
  pending_.erase(probe);
}

void ProbePlan::finish(const Pending& probe, Maybe<Duration> round_trip) {
  if (probe.hop && target_) {
    results_.push_back({target_->uplink, *probe.hop, probe.echo.to, probe.echo.dscp, round_trip});
  }
}

std::vector<ProbeResult> ProbePlan::take_results(Timestamp now) {
  for (; !pending_.empty() && now - pending_.front().sent >= kTimeout; pending_.pop_front()) {
    finish(pending_.front(), std::nullopt);
  }
  return std::exchange(results_, {});
}

}  // namespace mediatap
