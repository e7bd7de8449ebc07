#include "analysis/measure/signalling/sip_ladder.hpp"

#include <algorithm>
#include <tuple>

namespace mediatap {
namespace {

constexpr std::size_t kMostRungs = 40;
/// A proxy has passed a message on by then, and nobody has repeated it yet.
constexpr Duration kSameMessage = 250ms;

}  // namespace

void SipLadder::add(const Rung& rung) {
  if (std::ranges::any_of(rungs_, [&](const Rung& one) {
        return std::tie(one.sequence, one.status, one.method, one.sender) ==
                   std::tie(rung.sequence, rung.status, rung.method, rung.sender) &&
               abs(rung.time - one.time) < kSameMessage;
      })) {
    return;
  }
  if (rungs_.size() == kMostRungs) {
    rungs_.erase(rungs_.begin() + kMostRungs / 2);
  }
  rungs_.insert(std::ranges::upper_bound(rungs_, rung.time, {}, &Rung::time), rung);
}

}  // namespace mediatap
