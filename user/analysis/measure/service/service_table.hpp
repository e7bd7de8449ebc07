/// What names a call's service. docs/services.md says how far each has been checked.
#pragma once

#include <array>
#include <span>

#include "events/field_types.hpp"
#include "mediatap/byte_view.hpp"

namespace mediatap {

/// Any one signature names the service, and none may occur in another's calls. Its servers'
/// addresses, if it has any, are in packaging/networks under its name.
struct Service {
  Text name;
  std::array<std::uint16_t, 2> stun_attributes{};
  std::array<std::uint16_t, 2> stun_types{};  ///< the first and the last
  Text realm;                                 ///< of its TURN servers
  Text certificate;                           ///< a name in DTLS
  std::uint16_t rtp_profile = 0;              ///< of the header extension
  std::uint32_t greeting = 0;                 ///< the first four bytes of a datagram
};

std::span<const Service> service_table();
/// All that `service` can be in an event.
std::vector<Text> service_names();

/// These are empty where no signature fits.
Text service_of_message(ByteView message);
Text service_of_profile(std::uint16_t rtp_profile);

}  // namespace mediatap
