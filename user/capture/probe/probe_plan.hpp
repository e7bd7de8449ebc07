#pragma once

#include <deque>
#include <map>

#include "capture/probe/echo_socket.hpp"
#include "events/uplinks.hpp"

namespace mediatap {

/// Decides what to send through one uplink, and makes results of the answers. It does no I/O.
///
/// It first finds the hops towards the target, as traceroute does. Routers limit those answers far
/// more than echoes, so it then asks two of the hops by their own addresses.
class ProbePlan {
 public:
  /// Fewer than ten a second.
  static constexpr Duration kInterval = 105ms;

  /// Empty while there is no call.
  void aim(const Maybe<ProbeTarget>& target);
  /// The echo to send now, if one is due.
  Maybe<Echo> next(Timestamp now);
  /// The latest echo did not leave, and so says nothing of the provider.
  void take_back() { pending_.pop_back(); }
  void add(const EchoAnswer& answer, Timestamp now);
  std::vector<ProbeResult> take_results(Timestamp now);

  const Maybe<ProbeTarget>& target() const { return target_; }
  Timestamp next_time() const { return target_ ? next_time_ : Timestamp::max(); }

 private:
  struct Pending {
    Echo echo;
    Timestamp sent;
    Maybe<ProbeResult::Hop> hop;  ///< empty while the hops are sought
  };

  Maybe<Echo> seek(Timestamp now);
  void choose_hops();
  void finish(const Pending& probe, Maybe<Duration> round_trip);

  Maybe<ProbeTarget> target_;
  Timestamp next_time_;
  std::uint16_t number_ = 0;
  std::deque<Pending> pending_;
  std::vector<ProbeResult> results_;

  std::map<int, Address> route_;  // by TTL
  bool target_answers_ = false;
  int next_ttl_ = 0;
  Maybe<Timestamp> sought_at_;
  Maybe<Address> first_router_;
  Maybe<Address> later_hop_;
  Timestamp last_answer_;
};

}  // namespace mediatap
