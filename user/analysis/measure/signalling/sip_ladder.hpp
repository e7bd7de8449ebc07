#pragma once

#include <vector>

#include "analysis/measure/signalling/sdp.hpp"
#include "analysis/measure/signalling/sip_hop.hpp"
#include "analysis/measure/signalling/sip_message.hpp"

namespace mediatap {

/// A dialog's messages in time order, on each hop.
class SipLadder {
 public:
  struct Offer {
    Maybe<Endpoint> end;
    std::string codec;
    Text direction;
  };

  struct Rung {
    /// The same message, on any hop.
    bool repeats(const Rung& other) const;

    SipHop hop;
    std::size_t branch;
    std::uint32_t sequence;
    std::uint16_t status;  ///< zero for a request
    SipMessage::Method method;
    Party sender;
    std::string phrase;
    Maybe<Offer> sdp;
    Count left_out_before = 0;
  };

  /// A long ladder loses its middle.
  void add(const SipMessage& message, const SipHop& hop, Party sender,
           std::span<const MediaLine> sdp);
  const std::vector<Rung>& rungs() const { return rungs_; }

 private:
  std::vector<Rung> rungs_;
};

}  // namespace mediatap
