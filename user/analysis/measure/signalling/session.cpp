#include "analysis/measure/signalling/session.hpp"

#include <algorithm>

namespace mediatap {

Session::Session(const mt_record_header& first) : key(first.flow), role(first.role) {
  // Who opened a connection, or has the lower port, does not say who is local.
  const bool second_is_private = Address(key.address[1]).is_private();
  if (role.client_rule > MT_CLIENT_BY_ZOOM) {
    const bool is_known = Address(key.address[0]).is_private() != second_is_private;
    role.client_rule = is_known ? MT_CLIENT_BY_PRIVATE_ADDRESS : MT_CLIENT_BY_GUESS;
    role.client_end = is_known ? static_cast<__u8>(second_is_private) : first.sender_end;
  }
}

/// Each end numbers the types that it receives. A type that has two meanings has none.
const SignalledFormat* Session::format_of(std::uint8_t payload_type, const Endpoint& sender,
                                          const Endpoint& receiver) const {
  for (const Endpoint* end : {&receiver, &sender, static_cast<const Endpoint*>(nullptr)}) {
    const SignalledFormat* found = nullptr;
    for (const MediaLine& line : lines) {
      const auto format =
          std::ranges::find(line.formats, payload_type, &SignalledFormat::payload_type);
      if (format == line.formats.end() ||
          (end != nullptr && std::ranges::count(line.endpoints, *end) == 0)) {
        continue;
      }
      if (found != nullptr && *found != *format &&
          (end == nullptr || found->media != format->media)) {
        return nullptr;
      }
      found = &*format;
    }
    if (found != nullptr) {
      return found;
    }
  }
  return nullptr;
}

bool Session::names_other_ports_than(const Endpoint& sender) const {
  bool names_host = false;
  for (const MediaLine& line : lines) {
    if (std::ranges::count(line.endpoints, sender) > 0) {
      return false;
    }
    // A line's later places may only be guesses at a NAT.
    names_host |= !line.endpoints.empty() && line.endpoints.front().ip == sender.ip;
  }
  return names_host;
}

Side Session::side_of(Party party) const {
  const bool caller_is_local = Address(key.address[role.client_end]) == sip->caller_address();
  return Placement::of(role).correct(caller_is_local == (party == Party::kCaller) ? Side::kLan
                                                                                  : Side::kWan);
}

}  // namespace mediatap
