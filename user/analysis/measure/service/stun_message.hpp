#pragma once

#include "events/field_types.hpp"
#include "mediatap/byte_view.hpp"
#include "mediatap/relay_wire.h"

namespace mediatap {

/// RFC 8489, sections 5 and 14. It may be cut short.
class StunMessage {
 public:
  static constexpr std::uint16_t kBindingRequest = 0x0001;
  static constexpr std::uint16_t kAllocateRequest = 0x0003;

  static Maybe<StunMessage> of(ByteView bytes) {
    return bytes.has(0, STUN_SIZE) && bytes.u32(STUN_COOKIE_AT) == STUN_COOKIE
               ? Maybe<StunMessage>(StunMessage(bytes))
               : std::nullopt;
  }

  std::uint16_t type() const { return bytes_.u16(0); }
  Maybe<ByteView> attribute(std::uint16_t type) const {
    ByteView rest = bytes_.from(STUN_SIZE).first(bytes_.u16(2));
    for (; rest.has(0, STUN_ATTRIBUTE_SIZE);
         rest = rest.from(STUN_ATTRIBUTE_SIZE + (rest.u16(2) + 3U) / 4 * 4)) {
      if (rest.u16(0) == type) {
        return rest.from(STUN_ATTRIBUTE_SIZE).first(rest.u16(2));
      }
    }
    return std::nullopt;
  }

 private:
  explicit StunMessage(ByteView bytes) : bytes_(bytes) {}

  ByteView bytes_;
};

}  // namespace mediatap
