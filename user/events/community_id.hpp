#pragma once

#include <array>
#include <string_view>

#include "events/address.hpp"

namespace mediatap {

/// The flow hash that Zeek, Suricata and Wireshark also print (Community ID version 1, seed 0).
class CommunityId {
 public:
  CommunityId(Endpoint a, Endpoint b, mt_transport transport);
  explicit CommunityId(const mt_flow_key& key)
      : CommunityId(Endpoint(key, 0), Endpoint(key, 1), key.transport) {}

  std::string_view text() const { return {text_.data(), text_.size() - 1}; }

 private:
  std::array<char, 2 + 28 + 1> text_{'1', ':'};  // the version, base 64 of SHA-1, and a NUL
};

}  // namespace mediatap
