#include "analysis/gateway/transit.hpp"

#include <tuple>

namespace mediatap {
namespace {

/// Longer than the deepest queues.
constexpr Duration kLongestStay = 3s;
/// For a sighting that was read before its partner.
constexpr Duration kLongestSkew = 500ms;
constexpr Duration kShortestBlockage = 2s;
constexpr std::size_t kFewestBlocked = 10;

}  // namespace

TransitSecond& TransitSecond::operator+=(const TransitSecond& other) {
  if (other.passed > 0) {
    shortest_delay =
        passed > 0 ? std::min(shortest_delay, other.shortest_delay) : other.shortest_delay;
    longest_delay = std::max(longest_delay, other.longest_delay);
  }
  passed += other.passed;
  lost += other.lost;
  unannounced += other.unannounced;
  blockage = blockage ? blockage : other.blockage;
  return *this;
}

TransitSecond Transit::close_second(Timestamp now) {
  TransitSecond second;
  pair(second);
  const int overtaken = take_overtaken();
  second.lost = blocked_since_ ? 0 : overtaken;
  follow_blockage(now, second);
  std::erase_if(entered_, [=](const Sighting& one) { return now - one.time > kLongestStay; });
  std::erase_if(left_, [&](const Sighting& one) {
    const bool is_overdue = !one.is_paired && now - one.time > kLongestSkew;
    second.unannounced += is_overdue ? 1 : 0;
    return one.is_paired || is_overdue;
  });
  return second;
}

void Transit::pair(TransitSecond& second) {
  const auto order = [](const Sighting& one) { return std::tie(one.fingerprint, one.time); };
  std::ranges::sort(entered_, {}, order);
  std::ranges::sort(left_, {}, order);
  auto out = left_.begin();
  for (Sighting& in : entered_) {
    out = std::find_if(out, left_.end(),
                       [&](const Sighting& one) { return one.fingerprint >= in.fingerprint; });
    if (out != left_.end() && out->fingerprint == in.fingerprint) {
      const Duration delay = std::max<Duration>(out->time - in.time, 0s);
      second += {.passed = 1, .shortest_delay = delay, .longest_delay = delay};
      in.is_paired = (out++)->is_paired = true;
    }
  }
}

/// A queue keeps a stream's order, so a packet is lost as soon as a later one has left. That is
/// when its gap shows behind the gateway, too.
int Transit::take_overtaken() {
  int lost = 0;
  for (auto first = entered_.begin(); first != entered_.end();) {
    const auto end = std::find_if(first, entered_.end(),
                                  [=](const Sighting& one) { return one.ssrc() != first->ssrc(); });
    Timestamp latest;
    for (auto one = first; one != end; ++one) {
      latest = one->is_paired ? std::max(latest, one->time) : latest;
    }
    for (; first != end; ++first) {
      if (!first->is_paired && first->time < latest) {
        first->is_paired = true;
        ++lost;
      }
    }
  }
  std::erase_if(entered_, [](const Sighting& one) { return one.is_paired; });
  return lost;
}

void Transit::follow_blockage(Timestamp now, TransitSecond& second) {
  if (second.passed > 0 || entered_.size() < kFewestBlocked) {
    blocked_since_.reset();
    return;
  }
  const auto [first, last] = std::ranges::minmax(entered_, {}, &Sighting::time);
  if (!blocked_since_ && last.time - first.time >= kShortestBlockage) {
    blocked_since_ = first.time;
  }
  if (blocked_since_ && now - last.time < kShortestBlockage) {
    second.blockage = {*blocked_since_, last.time};
  }
}

}  // namespace mediatap
