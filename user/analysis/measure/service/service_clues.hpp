#pragma once

#include <bit>

#include "events/field_types.hpp"

namespace mediatap {

/// What a call has shown of its service. The texts are the service table's, and so they last.
struct ServiceClues {
  /// What WebRTC must have. Telephones have each of them too, but seldom two.
  enum Trait : std::uint8_t { kIce = 1, kDtls = 2, kElements = 4 };

  Text by_signature;
  Text by_address;
  std::uint8_t traits = 0;

  void add(const ServiceClues& other) {
    by_signature = by_signature.empty() ? other.by_signature : by_signature;
    by_address = by_address.empty() ? other.by_address : by_address;
    traits |= other.traits;
  }

  /// One service may rent another's servers, so a signature is the better word.
  Text service() const {
    if (!by_signature.empty() || !by_address.empty()) {
      return by_signature.empty() ? by_address : by_signature;
    }
    return std::popcount(traits) > 1 ? "webrtc" : "rtp";
  }
};

}  // namespace mediatap
