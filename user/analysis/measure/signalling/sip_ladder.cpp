#include "analysis/measure/signalling/sip_ladder.hpp"

#include <algorithm>
#include <tuple>

namespace mediatap {
namespace {

constexpr std::size_t kMostRungs = 40;
/// A proxy has passed a message on by then, and nobody has repeated it yet.
constexpr Duration kSameMessage = 250ms;

}  // namespace

bool SipLadder::Rung::repeats(const Rung& other) const {
  return std::tie(sequence, status, method, sender) ==
             std::tie(other.sequence, other.status, other.method, other.sender) &&
         abs(hop.time - other.hop.time) < kSameMessage;
}

void SipLadder::add(const SipMessage& message, const SipHop& hop, Party sender,
                    std::span<const MediaLine> sdp) {
  Rung rung{hop,
            message.branch,
            message.sequence,
            message.status,
            message.method,
            sender,
            sip::quotable(message.phrase)};
  // A NAT is no hop. Of its two sightings, the inside one names the telephone.
  const auto twin = std::ranges::find_if(rungs_, [&](const Rung& one) {
    return one.repeats(rung) && one.branch == rung.branch &&
           (one.hop.sender == hop.sender || one.hop.receiver == hop.receiver);
  });
  if (twin != rungs_.end()) {
    twin->hop.receiver = twin->hop.uplink != 0 ? hop.receiver : twin->hop.receiver;
    return;
  }
  if (!sdp.empty()) {
    const MediaLine& line = main_line(sdp);
    rung.sdp = {line.endpoints.empty() ? std::nullopt : Maybe<Endpoint>(line.endpoints.front()),
                line.first_codec, line.is_declined ? "declined" : line.direction};
  }
  if (rungs_.size() == kMostRungs) {
    const Count left_out = rungs_[kMostRungs / 2].left_out_before + 1;
    rungs_.erase(rungs_.begin() + kMostRungs / 2)->left_out_before += left_out;
  }
  rungs_.insert(
      std::ranges::upper_bound(rungs_, hop.time, {}, [](const Rung& one) { return one.hop.time; }),
      std::move(rung));
}

}  // namespace mediatap
