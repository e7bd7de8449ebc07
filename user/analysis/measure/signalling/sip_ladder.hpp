#pragma once

#include <vector>

#include "analysis/measure/signalling/sip_message.hpp"
#include "events/field_types.hpp"

namespace mediatap {

enum class Party : std::uint8_t { kCaller, kCallee };

constexpr Text name_of(Party party) { return party == Party::kCaller ? "caller" : "callee"; }
constexpr Party opposite(Party party) {
  return party == Party::kCaller ? Party::kCallee : Party::kCaller;
}

/// A dialog's messages in time order, each once however many hops it was seen on.
class SipLadder {
 public:
  struct Rung {
    Timestamp time;
    std::uint32_t sequence;
    std::uint16_t status;  ///< zero for a request
    SipMessage::Method method;
    Party sender;
  };

  /// A long ladder loses its middle.
  void add(const Rung& rung);
  const std::vector<Rung>& rungs() const { return rungs_; }

 private:
  std::vector<Rung> rungs_;
};

}  // namespace mediatap
